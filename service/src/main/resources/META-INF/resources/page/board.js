import { drawMatrix } from "../draw/matrix.js";
import { CHOICES } from "./address.js";
import { part } from "./parts.js";

/** @import {Cell} from "../draw/matrix.js" */
/** @import {Run} from "../draw/types.js" */

/** More at once would only queue for the service's sandboxes. */
const SIDE_BY_SIDE = 2;

/** The matrix, whose cells fill in as their runs come back. */
export class Board {
  #holder = part("matrix", HTMLElement);
  #filling = new AbortController();
  #choose;
  /** @type {Cell[]} */
  #cells = [];
  #withVersioning = true;
  #chosen = { isolation: "", versioning: "" };

  /** @param {(cell: Cell) => void} choose */
  constructor(choose) {
    this.#choose = choose;
  }

  clear() {
    this.#filling.abort();
    this.#cells = [];
    this.#holder.replaceChildren();
  }

  /**
   * @param {string[]} versionings
   * @param {boolean} withVersioning
   * @param {(cell: Cell, signal: AbortSignal) => Promise<Run>} run
   */
  async fill(versionings, withVersioning, run) {
    this.#filling.abort();
    const { signal } = (this.#filling = new AbortController());
    this.#withVersioning = withVersioning;
    this.#cells = CHOICES.isolation.flatMap((isolation) => versionings.map((versioning) => ({ isolation, versioning })));
    this.#draw();
    const waiting = [...this.#cells];
    const work = async () => {
      for (let cell = waiting.shift(); cell && !signal.aborted; cell = waiting.shift()) {
        try {
          cell.run = await run(cell, signal);
        } catch (error) {
          cell.error = error instanceof Error ? error.message : String(error);
        }
        if (!signal.aborted) this.#draw();
      }
    };
    await Promise.all(Array.from({ length: SIDE_BY_SIDE }, work));
  }

  /** @param {{isolation: string, versioning: string}} settings */
  highlight(settings) {
    this.#chosen = settings;
    if (this.#cells.length) this.#draw();
  }

  /** Updates the buttons that are there, so that a click or the focus is not lost to a redraw. */
  #draw() {
    const { isolation, versioning } = this.#chosen;
    const fresh = drawMatrix(this.#cells, {
      withVersioning: this.#withVersioning,
      isChosen: (cell) => cell.isolation === isolation && (cell.versioning === versioning || !this.#withVersioning),
      choose: this.#choose,
    });
    const [shown, wanted] = [this.#holder, fresh].map((root) => [...root.querySelectorAll("button")]);
    const sameHead = this.#holder.querySelector("thead")?.textContent === fresh.querySelector("thead")?.textContent;
    if (!sameHead || String(shown.map((old) => old.dataset.cell)) !== String(wanted.map((next) => next.dataset.cell))) {
      this.#holder.replaceChildren(fresh);
      return;
    }
    shown.forEach((button, i) => {
      if (button.isEqualNode(wanted[i])) return;
      button.removeAttribute("title");
      for (const { name, value } of wanted[i].attributes) button.setAttribute(name, value);
      button.replaceChildren(...wanted[i].childNodes);
    });
  }
}
