import { element } from "../draw/dom.js";
import { part } from "./parts.js";

/** @typedef {{text: string, steps: {line: number}[]}} Layout A scenario in which each step has a line to itself. */

/** @type {Record<string, string>} */
const TEMPLATES = {
  find: "{find: Item, id: 1, as: a}",
  query: '{query: "from Item where amount > 0"}',
  set: "{set: {a.data: changed}}",
  add: "{add: {a.amount: 1}}",
  read: "{read: a}",
  persist: "{persist: Item, values: {data: new}}",
  merge: "{merge: a}",
  refresh: "{refresh: a}",
  lock: "{lock: a, mode: pessimistic-write}",
  remove: "{remove: a}",
  detach: "{detach: a}",
  bulk: '{bulk: "update Item set amount = amount + 1"}',
  sql: '{sql: "select amount from ${Item}"}',
  jdbc: '{jdbc: "savepoint before_insert"}',
  require: '{require: "a.amount > 0"}',
  flush: "flush",
  clear: "clear",
  pause: "{pause: 1100ms}",
  commit: "commit",
  rollback: "rollback",
};

/** Edits the steps by editing their lines, so that the rest of the text and its comments stay as they are. */
export class StepList {
  #list = part("steps", HTMLOListElement);
  #onChange;
  /** @type {string[]} */
  #lines = [];
  /** @type {number[]} The line of each step, from 0. */
  #places = [];
  /** Where a step goes, and what stands before it, when there is no other to go by. */
  #vacancy = { place: 0, dash: "  - " };
  #dragged = -1;

  /** @param {(text: string) => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
    const kind = part("add-kind", HTMLSelectElement);
    kind.append(...Object.keys(TEMPLATES).map((name) => element("option", {}, name)));
    part("add", HTMLFormElement).addEventListener("submit", (event) => {
      event.preventDefault();
      this.#add(part("add-tx", HTMLInputElement).value.trim(), TEMPLATES[kind.value]);
    });
  }

  /** @param {Layout | undefined} layout undefined while the text cannot be read */
  show(layout) {
    part("add", HTMLFormElement).hidden = !layout;
    if (layout && layout.text === this.#lines.join("\n") && layout.steps.length === this.#places.length) return;
    this.#lines = layout?.text.split(/\r\n?|\n/) ?? [];
    this.#places = layout?.steps.map((step) => step.line - 1) ?? [];
    if (layout) this.#vacancy = { place: this.#places[0], dash: this.#dash(0) };
    this.#draw();
  }

  /** @param {number | undefined} line */
  mark(line) {
    this.#inputs().forEach((input, i) => input.setAttribute("aria-invalid", String(this.#places[i] + 1 === line)));
  }

  #inputs() {
    return [...this.#list.querySelectorAll("textarea")];
  }

  /** @param {number} index */
  #dash(index) {
    return /^\s*-\s*/.exec(this.#lines[this.#places[index]])?.[0] ?? this.#vacancy.dash;
  }

  #steps() {
    return this.#places.map((place, i) => this.#lines[place].slice(this.#dash(i).length));
  }

  #draw() {
    const steps = this.#steps();
    const names = [...new Set(steps.map(ownerOf))];
    const rows = steps.map((step, i) => this.#row(step, i, names.indexOf(ownerOf(step))));
    const empty = this.#lines.length ? "No steps yet. Add one below." : "The YAML has to be mended first.";
    this.#list.replaceChildren(...(rows.length ? rows : [element("li", { class: "quiet" }, empty)]));
  }

  /**
   * @param {string} step
   * @param {number} index
   * @param {number} lane
   */
  #row(step, index, lane) {
    /** @type {(sign: string, what: string, click: () => void) => HTMLElement} */
    const button = (sign, what, click) =>
      element("button", { type: "button", class: "plain", "aria-label": what, title: what, click }, sign);
    const name = `step ${index + 1}`;
    const row = element(
      "li",
      {
        class: `lane-${lane}`,
        dragover: (event) => {
          event.preventDefault();
          row.classList.add("target");
        },
        dragleave: () => row.classList.remove("target"),
        drop: (event) => {
          event.preventDefault();
          row.classList.remove("target");
          this.#move(this.#dragged, index, 0);
          this.#dragged = -1;
        },
      },
      element("span", { class: "handle", draggable: "true", dragstart: () => (this.#dragged = index) }, `⠿ ${index + 1}`),
      element(
        "textarea",
        {
          rows: 1,
          "aria-label": `Step ${index + 1}`,
          spellcheck: "false",
          autocapitalize: "off",
          change: () => this.#write(this.#typed()),
          keydown: (event) => this.#onKey(event, index),
        },
        step,
      ),
      button("↑", `Move ${name} up`, () => this.#move(index, index - 1, 1)),
      button("↓", `Move ${name} down`, () => this.#move(index, index + 1, 2)),
      button("✕", `Remove ${name}`, () => this.#remove(index)),
    );
    return row;
  }

  /**
   * @param {KeyboardEvent} event
   * @param {number} index
   */
  #onKey(event, index) {
    const by = event.altKey && { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (event.isComposing || (!by && event.key !== "Enter")) return;
    event.preventDefault();
    if (by) this.#move(index, index + by, 0);
    else this.#write(this.#typed());
  }

  /** A step wraps on the screen, and stays one line of the text. */
  #typed() {
    return this.#inputs().map((input) => input.value.replace(/\s*\n\s*/g, " "));
  }

  /** @param {string[]} steps one for each place */
  #write(steps) {
    const lines = steps.map((step, i) => this.#dash(i) + step);
    lines.forEach((line, i) => (this.#lines[this.#places[i]] = line));
    this.#onChange(this.#lines.join("\n"));
  }

  /**
   * Writes and redraws, and keeps the keyboard where it was.
   * @param {string[]} steps
   * @param {number} index
   * @param {number} control the input, or one of the buttons after it
   */
  #rewrite(steps, index, control) {
    this.#inputs().forEach((input) => input.blur());
    this.#write(steps);
    this.#draw();
    const target = this.#list.children[index]?.querySelectorAll("textarea, button")[control];
    (target instanceof HTMLElement ? target : part("add-tx", HTMLInputElement)).focus();
  }

  /**
   * @param {number} from
   * @param {number} to
   * @param {number} control
   */
  #move(from, to, control) {
    if (from < 0 || to < 0 || to >= this.#places.length || from === to) return;
    const steps = this.#typed();
    steps.splice(to, 0, ...steps.splice(from, 1));
    this.#rewrite(steps, to, control);
  }

  /** @param {number} index */
  #remove(index) {
    this.#lines.splice(this.#places[index], 1);
    this.#places = this.#places.filter((_, i) => i !== index).map((place, i) => (i < index ? place : place - 1));
    this.#rewrite(this.#steps(), Math.min(index, this.#places.length - 1), 3);
  }

  /**
   * @param {string} tx
   * @param {string} template
   */
  #add(tx, template) {
    const steps = this.#steps();
    const owner = /^\w+$/.test(tx) ? tx : JSON.stringify(tx);
    const own = steps.filter((step) => ownerOf(step) === owner).join("\n");
    const variable = [...own.matchAll(/\bas: (\w+)/g)].pop()?.[1] ?? "a";
    const place = (this.#places.at(-1) ?? this.#vacancy.place - 1) + 1;
    this.#lines.splice(place, 0, this.#vacancy.dash);
    this.#places.push(place);
    this.#rewrite([...steps, `${owner}: ${template.replace(/\ba\b/, variable)}`], steps.length, 0);
  }
}

/** @param {string} step */
function ownerOf(step) {
  return step.split(":")[0];
}
