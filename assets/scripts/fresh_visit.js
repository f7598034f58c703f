// A page may open with values that are not its defaults, which released links rely on. They are written into the view.
//
// One that other pages read too must not change their numbers. So on leaving it is set aside as PAGE_KEY, and it comes
// back with the user.
import { isPrivate } from "./links.js";
import { config, only } from "./page.js";

/** @type {(page: string) => [key: string, aside: string][]} */
function sharedKeys(page) {
  const { values, ownKeys } = config.freshVisits[page];
  return Object.keys(values).filter((key) => key !== "tab" && !ownKeys.includes(key)).map((
    key,
  ) => [key, `${page}_${key}`]);
}

/** @type {(view: View, page: string) => View} */
function leaving(view, page) {
  const kept = { ...view };
  for (const [key, aside] of sharedKeys(page)) {
    kept[aside] = view[key] ?? config.defaults[key];
    if (view[key] === config.freshVisits[page].values[key]) delete kept[key];
  }
  return kept;
}

/** @type {(view: View, page: string, hasOwnValues: boolean) => View} */
function arriving(view, page, hasOwnValues) {
  const { values, ownKeys } = config.freshVisits[page];
  const setAside = sharedKeys(page).filter(([, aside]) => aside in view);
  const rest = only(view, (key) => setAside.every(([, aside]) => aside !== key));
  if (hasOwnValues) return rest;
  const hasChoices = ownKeys.some((key) => key in view && !isPrivate(key));
  if (!setAside.length && !hasChoices) return { ...values, ...rest };
  return {
    ...only(values, (key) => key === "tab"),
    ...Object.fromEntries(setAside.map(([key, aside]) => [key, view[aside]])),
    ...rest,
  };
}

/**
 * The view that a link takes from one page to another. A link with values of its own is no fresh visit.
 * @type {(view: View, from: string, to: string, linkValues: View) => View}
 */
export function carried(view, from, to, linkValues) {
  if (from === to) return view;
  const left = from in config.freshVisits ? leaving(view, from) : view;
  return to in config.freshVisits ? arriving(left, to, Object.keys(linkValues).length > 0) : left;
}
