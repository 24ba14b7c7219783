// Everything on the page is built here, from nodes. A string always becomes text, never markup.

/** @typedef {Node | string | number | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: any) => void)>} Attributes */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes a function is a listener for the event of that name
 * @param {...(Child | Child[])} children
 */
export function element(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {...(Child | Child[])} children
 */
export function shape(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @template {Element} Kind
 * @param {Kind} node
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== undefined && value !== false) node.setAttribute(name, value === true ? "" : String(value));
  }
  for (const child of children.flat()) {
    if (child instanceof Node) node.append(child);
    else if (child || child === 0) node.append(String(child));
  }
  return node;
}

/**
 * A table that scrolls sideways where it does not fit.
 * @param {string[]} head
 * @param {(Child | Child[])[][]} rows
 * @param {string} [kind]
 */
export function table(head, rows, kind) {
  return element(
    "div",
    { class: "scroll" },
    element(
      "table",
      { class: kind },
      element("thead", {}, element("tr", {}, head.map((name) => element("th", { scope: "col" }, name)))),
      element("tbody", {}, rows.map((row) => element("tr", {}, row.map((cell) => element("td", {}, cell))))),
    ),
  );
}

/**
 * A word with a sign, so that its colour is never the only difference.
 * @param {"good" | "bad" | "warning"} tone
 * @param {string} text
 */
export function badge(tone, text) {
  const sign = { good: "✓", bad: "✗", warning: "!" }[tone];
  return element("span", { class: `badge ${tone}` }, element("span", { "aria-hidden": "true" }, `${sign} `), text);
}

/**
 * JSON whose numbers keep every digit: an amount or an id can exceed what a double holds.
 * @param {string} text
 */
export function parseJson(text) {
  /** @type {(key: string, value: unknown, context?: {source: string}) => unknown} */
  const exact = (_key, value, context) =>
    typeof value === "number" && context && (Math.abs(value) > Number.MAX_SAFE_INTEGER || context.source.length > 17)
      ? Object.assign(Object(value), { toString: () => context.source })
      : value;
  return JSON.parse(text, exact);
}
