import { drawDeadlock } from "./deadlock.js";
import { badge, element, table } from "./dom.js";
import { count, hasItem, rowText, settingsText, valueText } from "./words.js";

/** @import {Failure, Moment, Row, Run, Step, Timeline} from "./types.js" */

const MOST_ROWS_IN_A_STEP = 10;
const MOST_FINAL_ROWS = 100;

/**
 * A run as swimlanes, with its verdict above and its failures and final rows below.
 * @param {Run} run
 * @param {string} [remedy]
 */
export function drawRun(run, remedy) {
  const anomaly = run.verdict === "anomaly";
  const names = [...new Set(run.steps.map((step) => step.tx))];
  return element(
    "article",
    { class: "run", "data-verdict": run.verdict },
    element(
      "div",
      { class: `verdict ${anomaly ? "bad" : anyFailed(run) ? "warning" : "good"}` },
      element(
        "h3",
        {},
        verdictBadge(run.verdict, anyFailed(run)),
        element("span", { class: "quiet" }, settingsText(run.settings, hasItem(run))),
      ),
      element("p", {}, run.explanation.text),
      run.symptom && element("p", {}, `The symptom of ${run.symptom.name} was ${run.symptom.observed ? "" : "not "}seen.`),
      anomaly && remedy && element("p", {}, element("strong", {}, "Remedy: "), remedy),
      run.notes.map((note) => element("p", { class: "quiet" }, note)),
    ),
    element("div", { class: "scroll" }, swimlanes(run, names, (name) => laneHead(name, run))),
    run.steps.map(({ failure }) => failure?.deadlock && drawDeadlock(failure.deadlock, names)),
    Object.entries(run.transactions).map(([name, { failure }]) => failure && failureSection(name, failure)),
    Object.entries(run.finalRows).map(([name, rows]) => finalRowsSection(name, rows)),
  );
}

/** @param {Run} run */
export function anyFailed(run) {
  return Object.values(run.transactions).some(({ failure }) => failure);
}

/**
 * @param {string} verdict
 * @param {boolean} failed whether a transaction did
 * @param {string} [despite] the words for safe data with a failure
 */
export function verdictBadge(verdict, failed, despite = "Safe, but fails") {
  if (verdict === "anomaly") return badge("bad", "Anomaly");
  return failed ? badge("warning", despite) : badge("good", "Safe");
}

/**
 * @param {Timeline} run
 * @param {string[]} names
 * @param {(name: string) => HTMLElement} head
 */
export function swimlanes(run, names, head) {
  const grid = element("div", { class: "lanes" });
  grid.style.setProperty("--lanes", String(names.length));

  /** @type {(node: HTMLElement, tx: string, from: number, to?: number) => void} Row -1 is the heads'. */
  const place = (node, tx, from, to = from) => {
    const lane = names.indexOf(tx);
    node.classList.add(`lane-${lane}`);
    node.style.setProperty("--column", String(lane + 2));
    node.style.gridRow = `${from + 2} / ${to + 3}`;
    grid.append(node);
  };

  for (const name of names) {
    place(element("div", { class: "track" }), name, -1, run.timeline.length - 1);
    place(head(name), name, -1);
  }
  /** @type {Map<number | null, Moment>} How far each step has been drawn. */
  const drawn = new Map();
  run.timeline.forEach((moment, row) => {
    const number = element("div", { class: "number" }, moment.step);
    number.style.gridRow = String(row + 2);
    grid.append(number);
    place(card(run, moment, drawn.get(moment.step)), moment.tx, row);
    if (moment.event !== "queued") drawn.set(moment.step, moment);
    if (moment.event === "waits") {
      const end = run.timeline.findIndex((later, i) => i > row && later.step === moment.step);
      const bar = element("div", { class: "wait", role: "img", "aria-label": `${moment.tx} waits` }, "waiting");
      const until = end < 0 ? run.timeline.length : end;
      if (until > row + 1) place(bar, moment.tx, row + 1, until - 1);
    }
  });
  return grid;
}

/**
 * @param {string} name
 * @param {Run} run
 */
function laneHead(name, run) {
  const { outcome, failure, open, isolation } = run.transactions[name];
  const ending = open ? "open, rolled back" : (failure?.kind ?? outcome);
  return element(
    "div",
    { class: "head" },
    element("strong", {}, name),
    isolation !== run.settings.isolation && element("span", { class: "quiet" }, isolation),
    badge(outcome === "committed" ? "good" : "warning", ending),
  );
}

/**
 * @param {Timeline} run
 * @param {Moment} moment
 * @param {Moment | undefined} before undefined unless the step is coming back from a wait or a stop
 */
function card(run, moment, before) {
  /** @type {(kind: string, title: string, ...body: (Node | Node[] | false)[]) => HTMLElement} */
  const make = (kind, title, ...body) =>
    element(
      "div",
      { class: `card ${kind}`, "data-step": moment.step ?? undefined },
      element("div", { class: "title" }, element("span", { class: "owner" }, moment.tx), title),
      ...body,
    );
  if (moment.step === null) return make("idle", "still open", element("div", {}, badge("warning", "rolled back")));
  const step = run.steps[moment.step - 1];
  if (moment.event === "queued") return make("idle", `${step.text} (queued behind the wait)`);
  if (step.status === "skipped") return make("idle", `${step.text} (skipped)`);

  const released = step.releasedBy ? `released by step ${step.releasedBy}` : "its wait is over";
  const resumed = before?.event === "stops" ? "goes on" : released;
  const halt = moment.event === "stops" ? "stops here" : `waits for ${step.waitsFor ?? "a lock"}`;
  const freed = run.steps.filter((other) => other.releasedBy === moment.step).map((other) => other.tx);
  return make(
    moment.event === "ends" ? step.status : moment.event,
    before ? resumed : step.text,
    step.sql
      .slice(before?.statements ?? 0, moment.statements)
      .filter((sql) => !step.text.startsWith(`sql ${sql}`) && !step.text.startsWith(`jdbc ${sql}`))
      .map((sql) => breakable(sql, /(?<=,)/)),
    moment.event === "ends" ? stepEnding(step) : element("div", {}, badge("warning", halt)),
    moment.event === "waits" && !!moment.lock?.text && element("div", { class: "lock" }, `It ${moment.lock.text}.`),
    (before ? [] : (step.source ?? [])).map((line) => breakable(line, /(?<=\.)/)),
    moment.event === "ends" && freed.length > 0 && element("div", { class: "frees" }, `↳ releases ${freed.join(", ")}`),
  );
}

/**
 * Code that may wrap at the given places, where it has no spaces to wrap at.
 * @param {string} text
 * @param {RegExp} places
 */
function breakable(text, places) {
  return element("code", {}, text.split(places).flatMap((piece) => [piece, element("wbr")]));
}

/** @param {Step} step */
function stepEnding(step) {
  /** @param {string} text */
  const saw = (text) => element("div", { class: "saw" }, `→ ${text}`);
  if (step.ending) return step.ending.map((line) => element("div", { class: "saw" }, line));
  if (step.failure) {
    return element("div", {}, badge("bad", `${step.failure.kind}, ${step.caught ? "caught" : "rolled back"}`));
  }
  if (step.stopped) return element("div", {}, badge("warning", "false, so rolled back"));
  if (step.rows) {
    const lines = step.rows.slice(0, MOST_ROWS_IN_A_STEP).map(rowText);
    if (step.rows.length > lines.length) lines.push(`and ${step.rows.length - lines.length} more`);
    return (lines.length ? lines : ["no rows"]).map(saw);
  }
  if (step.updated !== undefined) return saw(`${count(step.updated, "row")} changed`);
  return step.text.startsWith("commit") && element("div", {}, badge("good", "committed"));
}

/**
 * @param {string} name
 * @param {Failure} failure
 */
function failureSection(name, failure) {
  const codes = [failure.sqlState && `SQLState ${failure.sqlState}`, failure.vendorCode && `error ${failure.vendorCode}`]
    .filter(Boolean)
    .join(", ");
  return element(
    "section",
    { class: "failure" },
    element("h4", {}, `${name} failed: ${failure.kind}`),
    element("ol", {}, failure.exceptions.map((type, i) => element("li", {}, i > 0 && "caused by ", breakable(type, /(?<=\.)/)))),
    element("p", { class: "quiet" }, failure.message, codes && ` (${codes})`),
    element("p", {}, failure.advice),
  );
}

/**
 * @param {string} name
 * @param {Row[]} rows
 */
function finalRowsSection(name, rows) {
  const columns = [...new Set(rows.flatMap(Object.keys))];
  const cells = rows.slice(0, MOST_FINAL_ROWS).map((row) => columns.map((key) => (key in row ? valueText(row[key]) : "")));
  return element(
    "section",
    { class: "final" },
    element("h4", {}, `Final rows of ${name}`),
    rows.length ? table(columns, cells, "rows") : element("p", { class: "quiet" }, "No rows."),
    rows.length > cells.length && element("p", { class: "quiet" }, `And ${rows.length - cells.length} more.`),
  );
}
