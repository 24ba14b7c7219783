import { element } from "../draw/dom.js";
import { count } from "../draw/words.js";
import { follow, Problem } from "./api.js";
import { errorNotice, part } from "./parts.js";

const SAMPLE = 2000;

/** The panel in which an exploration or advice runs, and then shows its result. */
export class Job {
  #panel = part("job", HTMLElement);
  #running = new AbortController();

  /** Dropping the request is what stops the work in the service. */
  close() {
    this.#running.abort();
    this.#panel.hidden = true;
  }

  /**
   * @param {string} title
   * @param {"explorations" | "advice"} path
   * @param {object} request
   * @param {(summary: any) => Node} draw
   */
  async start(title, path, request, draw) {
    this.close();
    const { signal } = (this.#running = new AbortController());
    const bar = element("progress", { "aria-label": title });
    const status = element("p", { class: "quiet", role: "status" }, "Starting…");
    const button = element("button", { type: "button", click: () => this.close() }, "Cancel");
    const head = element("div", { class: "bar" }, element("h2", {}, title), button);
    this.#panel.replaceChildren(head, bar, status);
    this.#panel.hidden = false;
    this.#panel.scrollIntoView({ block: "nearest" });
    let outcome;
    try {
      const summary = await follow(path, request, signal, ({ played, fraction }) => {
        bar.value = fraction;
        status.textContent = `${count(played, "order")} played, ${Math.floor(fraction * 100)}%`;
      });
      if (signal.aborted) return;
      outcome = draw(summary);
    } catch (error) {
      if (signal.aborted) return;
      const tooMany = path === "explorations" && error instanceof Problem && error.message.includes("--sample");
      outcome = tooMany
        ? errorNotice(error, `Sample ${count(SAMPLE, "order")}`, () => this.start(title, path, { ...request, sample: SAMPLE }, draw))
        : errorNotice(error);
    }
    button.textContent = "Close";
    this.#panel.replaceChildren(head, outcome);
  }
}
