import { element } from "../draw/dom.js";
import { part } from "./parts.js";
import { StepList } from "./steps.js";

/** @import {Layout} from "./steps.js" */

const TYPING_PAUSE_MILLIS = 350;

/** The scenario as a list of steps and as YAML, with a mistake shown at its line in both. */
export class Editor {
  #area = part("yaml", HTMLTextAreaElement);
  #gutter = part("gutter", HTMLElement);
  #steps;
  /** Whether the list is behind the text, as it is after typing. */
  #listOutdated = true;
  #typing = 0;

  /** @param {(text: string) => void} onChange */
  constructor(onChange) {
    this.#steps = new StepList((text) => {
      // Leaving a step after Enter reports the same change again.
      if (text === this.#area.value) return;
      this.#area.value = text;
      onChange(text);
    });
    this.#area.addEventListener("input", () => {
      this.#listOutdated = true;
      this.#number();
      clearTimeout(this.#typing);
      this.#typing = window.setTimeout(() => onChange(this.#area.value), TYPING_PAUSE_MILLIS);
    });
    this.#area.addEventListener("scroll", () => (this.#gutter.scrollTop = this.#area.scrollTop));
    for (const view of /** @type {const} */ (["steps", "yaml"])) {
      part(`${view}-tab`, HTMLElement).addEventListener("click", () => this.open(view));
    }
  }

  /** @param {"steps" | "yaml"} chosen */
  open(chosen) {
    for (const view of ["steps", "yaml"]) {
      part(`${view}-tab`, HTMLElement).setAttribute("aria-pressed", String(view === chosen));
      part(`${view}-view`, HTMLElement).hidden = view !== chosen;
    }
  }

  /** @param {string} text */
  load(text) {
    clearTimeout(this.#typing);
    this.#area.value = text;
    this.#listOutdated = true;
    this.#number();
  }

  /** @param {Layout} layout */
  accept(layout) {
    if (this.#listOutdated) this.#steps.show(layout);
    this.#listOutdated = false;
    this.complain(undefined);
  }

  /** @param {{line?: number, message: string} | undefined} mistake */
  complain(mistake) {
    if (mistake && this.#listOutdated) this.#steps.show(undefined);
    const notice = part("mistake", HTMLElement);
    notice.hidden = !mistake;
    notice.textContent = mistake ? `${mistake.line ? `Line ${mistake.line}: ` : ""}${mistake.message}` : "";
    this.#steps.mark(mistake?.line);
    this.#number(mistake?.line);
  }

  /** @param {number} [wrong] */
  #number(wrong) {
    const numbers = document.createDocumentFragment();
    this.#area.value.split("\n").forEach((_, i) => numbers.append(element("div", { class: i + 1 === wrong && "wrong" }, i + 1)));
    this.#gutter.replaceChildren(numbers);
    this.#gutter.scrollTop = this.#area.scrollTop;
  }
}
