// Asks the server's plain routes, such as those of app/pages/measure/routes.py.
import { checkResponse } from "./debug.js";
import { config } from "./page.js";

/**
 * A refusal is thrown as an Error whose message is for the user.
 * @type {(route: string, content: Blob | FormData | object) => Promise<Response>}
 */
export async function post(route, content) {
  const isRaw = content instanceof Blob || content instanceof FormData;
  const body = isRaw ? content : new Blob([JSON.stringify(content)], { type: "application/json" });
  const response = await fetch(`${config.prefix}${route}`, { method: "POST", body }).catch(() => null);
  await checkResponse(route, response);
  if (response?.ok) return response;
  if (response?.status === 400) throw new Error((await response.text()).trim());
  throw new Error(
    response?.status === 413 ? "That is too large for the server." : "The server does not answer. Try again.",
  );
}
