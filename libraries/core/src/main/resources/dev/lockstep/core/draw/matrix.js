import { badge, element, table } from "./dom.js";
import { anyFailed, verdictBadge } from "./run.js";
import { settingsText } from "./words.js";

/** @import {Anomalies, Run} from "./types.js" */

/** @typedef {{isolation: string, versioning: string, run?: Run, error?: string}} Cell Neither while it loads. */

/**
 * Isolation levels down and versionings across, with a button for each run.
 * @param {Cell[]} cells
 * @param {{withVersioning: boolean, isChosen: (cell: Cell) => boolean, choose: (cell: Cell) => void}} options
 */
export function drawMatrix(cells, { withVersioning, isChosen, choose }) {
  const levels = [...new Set(cells.map((cell) => cell.isolation))];
  const kinds = [...new Set(cells.map((cell) => cell.versioning))];
  /** @param {Cell} cell */
  const button = (cell) =>
    element(
      "button",
      {
        type: "button",
        class: `cell ${cell.run?.verdict ?? (cell.error ? "unable" : "loading")}`,
        "data-cell": `${cell.isolation} ${cell.versioning}`,
        "aria-pressed": String(isChosen(cell)),
        title: cell.error,
        click: () => choose(cell),
      },
      cell.run && [verdictBadge(cell.run.verdict, anyFailed(cell.run), "Data safe"), ...gist(cell.run).map((line) => element("small", {}, line))],
      !cell.run && (cell.error ? "cannot run" : "running…"),
    );
  const rows = levels.map((level) => [
    level,
    ...kinds.map((kind) => cells.filter((cell) => cell.isolation === level && cell.versioning === kind).map(button)),
  ]);
  return table(withVersioning ? ["isolation \\ version", ...kinds] : ["isolation", "result"], rows, "matrix");
}

/** @param {Run} run */
function gist(run) {
  const events = Object.entries(run.transactions).flatMap(([name, { waited, failure, outcome, open }]) => [
    waited && `${name} waited`,
    outcome !== "committed" && `${name} ${open ? "open" : (failure?.kind ?? outcome)}`,
  ]);
  if (run.brokenInvariants?.length) events.push("invariant broken");
  else if (run.verdict === "anomaly" && run.rowsExplained) events.push("rows are right");
  return events.some(Boolean) ? events.filter(Boolean) : [run.explanation.lostUpdates.length ? "update lost" : "all committed"];
}

/** @param {Anomalies} anomalies */
export function drawAnomalies({ levels }) {
  const rows = levels.map(({ settings, prevents }) => [
    settingsText(settings, false),
    ...Object.values(prevents).map((word) => badge(word === "yes" ? "good" : word === "no" ? "bad" : "warning", word)),
  ]);
  return table(["prevents", ...Object.keys(levels[0].prevents)], rows);
}
