import { badge, element, table } from "./dom.js";
import { verdictBadge } from "./run.js";
import { count, figure, priceText, rowText, settingsText } from "./words.js";

/** @import {Advice, Exploration, Run, Safe} from "./types.js" */

const MOST_OUTCOMES = 20;

/** @param {Exploration} found */
function coverageText(found) {
  if (found.seed != null) return ` This is a sample (seed ${found.seed}); other orders may differ.`;
  if (!found.complete) return ` It stopped after playing ${count(found.played, "order")}; other orders may differ.`;
  return found.played < found.interleavings && ` It played ${figure(found.played)}; the others cannot differ from those.`;
}

/**
 * @param {Exploration} found
 * @param {(run: Run, yaml: string) => void} [show] opens an order that fails
 */
export function drawExploration(found, show) {
  const shown = found.outcomes.slice(0, MOST_OUTCOMES);
  const others = found.interleavings - shown.reduce((sum, group) => sum + group.count, 0);
  const scope = found.complete ? "possible order" : found.seed == null ? "covered order" : "sampled order";
  const rows = shown.map((group) => [
    figure(group.count),
    verdictBadge(group.verdict, Object.values(group.transactions).some((ending) => !/^(committed|rolled-back)$/.test(ending))),
    Object.entries(group.transactions).map(([name, ending]) => element("div", {}, `${name} ${ending}`)),
    Object.entries(group.finalRows).flatMap(([name, content]) =>
      content.slice(0, 10).map((row) => element("div", { class: "saw" }, `${name}: ${rowText(row)}`)),
    ),
  ]);
  return element(
    "div",
    { class: "exploration" },
    element(
      "p",
      {},
      found.anomalies
        ? badge("bad", `${figure(found.anomalies)} of ${count(found.interleavings, scope)} anomalous`)
        : badge(found.complete ? "good" : "warning", `No anomaly in ${count(found.interleavings, scope)}`),
    ),
    element(
      "p",
      {},
      found.failed
        ? badge("warning", `A transaction fails in ${figure(found.failed)} of them`)
        : badge(found.complete ? "good" : "warning", "None of them fails"),
    ),
    show &&
      element(
        "p",
        {},
        found.failureWitnesses.map(({ kind, run, scenario }) =>
          element("button", { type: "button", click: () => show(run, scenario) }, `See the simplest ${kind}`),
        ),
      ),
    found.anomalies > 0 &&
      element(
        "p",
        {},
        found.wrongRows
          ? `The stored rows are wrong in ${count(found.wrongRows, "order")}.`
          : "The stored rows are right in every order.",
      ),
    element("p", {}, priceText(found), coverageText(found)),
    table(["orders", "verdict", "transactions", "final rows"], rows),
    others > 0 && element("p", { class: "quiet" }, `${count(others, "more order")} ended in other ways.`),
    found.notes.map((note) => element("p", { class: "quiet" }, note)),
  );
}

/**
 * @param {Advice} advice
 * @param {(witness: Run) => void} show
 */
export function drawAdvice(advice, show) {
  /** @type {(safe: Safe, isolation: string) => string} */
  const otherLevel = (safe, isolation) => {
    const there = settingsText({ ...safe.settings, isolation }, true);
    const fails = advice.safe.some((other) => other.failed > 0 && settingsText(other.settings, true) === there);
    return isolation + (fails && !safe.failed ? " (with failures)" : "");
  };
  /** @param {Safe[]} choices */
  const list = (choices) =>
    element(
      "ol",
      { class: "choices" },
      choices.map((safe) =>
        element(
          "li",
          {},
          element("strong", {}, settingsText(safe.settings, advice.usesItem)),
          element(
            "div",
            { class: "quiet" },
            priceText(safe),
            safe.alsoSafeAt.length > 0 && ` Also safe at ${safe.alsoSafeAt.map((level) => otherLevel(safe, level)).join(", ")}.`,
          ),
          safe.code.map((line) => element("code", {}, line)),
        ),
      ),
    );
  const more = advice.safe.filter((safe) => safe.redundant);
  const tried = count(advice.safe.length + advice.unsafe.length, "setting");
  return element(
    "div",
    { class: "advice" },
    element("p", {}, badge(advice.safe.length ? "good" : "bad", `${advice.safe.length} of ${tried} safe in every order`)),
    list(advice.safe.filter((safe) => !safe.redundant)),
    more.length > 0 &&
      element("details", {}, element("summary", {}, `${more.length} more are safe, and only add to one of these`), list(more)),
    advice.unsafe.length > 0 &&
      element(
        "details",
        { class: "unsafe" },
        element("summary", {}, `${advice.unsafe.length} are not safe: see an order that breaks each`),
        advice.unsafe.map(({ settings, witness }) =>
          element("button", { type: "button", click: () => show(witness) }, settingsText(settings, advice.usesItem)),
        ),
      ),
    advice.notes.map((note) => element("p", {}, note)),
    [...new Set(advice.inapplicable.map(({ reason }) => reason))].map((reason) =>
      element("p", { class: "quiet" }, `Left out: ${reason}`),
    ),
  );
}
