// Keeps a number on one line with its unit, and the two ends of a range together, in the text that a page shows.
// The server's text has plain spaces, because files and commands use it too.

const NO_BREAK = "\u00a0";
const UNIT = "(?:[pnµmckMG]?(?:Wh|Hz|mol|eV|[VAFCΩSHJWKMLsgm])|°C|min|h|σ₊|kT|%)(?![A-Za-z'’])";
const NUMBER = "[−+±-]?\\d";
const BEFORE_UNIT = new RegExp(`(?<=\\d|\\d\\)|[⁰¹²³⁴-⁹]) (?=${UNIT})|(?<=Ω) (?=c?m²)`, "g");
const IN_RANGE = new RegExp(`(?<=\\d) (to|±|×) (?=${NUMBER})`, "g");
/** Tags whose text is to be copied, or is a control's name. */
const LITERAL = ["Button", "Code", "Pre"];

/** @type {(text: string) => string} */
export const unbroken = (text) => text.replace(BEFORE_UNIT, NO_BREAK).replace(IN_RANGE, `${NO_BREAK}$1${NO_BREAK}`);

/**
 * A copy of Dash components, or of text, with all of its text `unbroken`.
 * @type {(content: Loose) => Loose}
 */
export function withUnitsKept(content) {
  if (typeof content === "string") return unbroken(content);
  if (Array.isArray(content)) return content.map(withUnitsKept);
  if (!content?.props?.children || LITERAL.includes(content.type)) return content;
  return { ...content, props: { ...content.props, children: withUnitsKept(content.props.children) } };
}
