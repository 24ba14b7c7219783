import { element } from "../draw/dom.js";

/**
 * An element of index.html.
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
export function part(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`index.html has no ${kind.name} #${id}`);
  return found;
}

/**
 * What went wrong, with something to do about it.
 * @param {unknown} error
 * @param {string} [label]
 * @param {() => void} [action]
 */
export function errorNotice(error, label, action) {
  return element(
    "div",
    { class: "notice bad", role: "alert" },
    element("p", {}, error instanceof Error ? error.message : String(error)),
    action && element("button", { type: "button", click: action }, label),
  );
}
