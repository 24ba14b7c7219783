// The entry point of an HTML report, which holds these modules and its result in one file.

import { drawBench } from "./bench.js";
import { element, parseJson } from "./dom.js";
import { drawAdvice, drawExploration } from "./explore.js";
import { drawAnomalies, drawMatrix } from "./matrix.js";
import { drawRace } from "./race.js";
import { drawRun } from "./run.js";
import { drawScan } from "./scan.js";
import { count, environmentText, hasItem, settingsText } from "./words.js";

/** @import {Exploration, Run} from "./types.js" */

const { kind: reportKind, result: report } = parseJson(document.getElementById("data")?.textContent ?? "");
const chosenRun = element("div");

/** @param {Run} run */
function showRun(run) {
  chosenRun.replaceChildren(drawRun(run));
}

/**
 * One matrix for each value of the settings that are not its axes.
 * @param {Run[]} runs
 */
function matrices(runs) {
  const holder = element("div");
  /** @param {Run} run */
  const rest = ({ settings: { lockMode, snapshotIsolation } }) => settingsText({ lockMode, snapshotIsolation }, false);
  /** @param {Run | undefined} chosen */
  const choose = (chosen) => {
    holder.replaceChildren(
      ...[...new Set(runs.map(rest))].flatMap((caption) => [
        element("p", { class: "quiet" }, caption),
        drawMatrix(
          runs.filter((run) => rest(run) === caption).map((run) => ({ ...run.settings, run })),
          { withVersioning: hasItem(runs[0]), isChosen: (cell) => cell.run === chosen, choose: (cell) => choose(cell.run) },
        ),
      ]),
    );
    if (chosen) showRun(chosen);
  };
  choose(runs.find((run) => run.verdict === "anomaly") ?? runs[0]);
  return holder;
}

/** @param {Run[]} runs */
function repeats(runs) {
  const distinct = new Map(runs.map((run) => [JSON.stringify([run.verdict, run.timeline, run.explanation.text]), run]));
  const summary = element("p", {}, `${count(runs.length, "run")}, ${count(distinct.size, "distinct outcome")}.`);
  return [summary, ...[...distinct.values()].map((run) => drawRun(run))];
}

/** @type {Record<string, () => (Node | Node[])[]>} */
const drawings = {
  run: () => [drawRun(report)],
  repeat: () => repeats(report.runs),
  matrix: () => [matrices(report.runs)],
  anomalies: () => [drawAnomalies(report)],
  explore: () => [
    drawExploration(report),
    report.witness ? [element("h2", {}, "The simplest anomalous order"), drawRun(report.witness)] : [],
    /** @type {Exploration} */ (report).failureWitnesses.flatMap(({ kind, run }) => [
      element("h2", {}, `The simplest order that ends in ${kind}`),
      drawRun(run),
    ]),
  ],
  advise: () => [drawAdvice(report, showRun)],
  race: () => [drawRace(report)],
  scan: () => drawScan(report),
  bench: () => [drawBench(report)],
};
/** @type {Record<string, string>} */
const titles = {
  anomalies: "Which level prevents which anomaly",
  bench: "Locking strategies under contention",
  scan: "Scan",
};
const subject = report.runs?.[0] ?? report;
const title = titles[reportKind] ?? subject.scenario;
const settings = reportKind === "explore" && `; ${settingsText(report.settings, "Item" in report.outcomes[0].finalRows)}`;

document.title = `${title} · Lockstep`;
document
  .getElementById("report")
  ?.replaceChildren(
    element("h1", {}, title),
    reportKind === "scan"
      ? ""
      : element("p", { class: "quiet" }, `Lockstep on ${report.server ?? environmentText(subject.environment)}`, settings),
    ...drawings[reportKind]().flat(),
    chosenRun,
  );
