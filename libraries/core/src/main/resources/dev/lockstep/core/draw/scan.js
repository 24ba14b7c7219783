import { badge, element, table } from "./dom.js";
import { drawRace } from "./race.js";

/** @import {Scan, ScanFinding} from "./types.js" */

/**
 * What a scan has found, the most harmful first, and what it has left out.
 * @param {Scan} scan
 */
export function drawScan(scan) {
  const cutShort = scan.races.filter((race) => race.cutShort);
  const overview = scan.findings.map((finding) => [
    harmBadge(finding, scan),
    element("a", { href: `#${finding.id}` }, callsText(finding.calls)),
    finding.location,
    finding.headline,
  ]);
  return [
    ...scan.summary.map((line) => element("p", { class: "quiet" }, line)),
    overview.length ? table(["harm", "calls", "where", "what"], overview, "scan") : element("p", {}, "No finding."),
    ...scan.findings.map((finding) => drawFinding(finding, scan)),
    ...scanList("Cut short", ["calls", "why"], cutShort.map((race) => [callsText(race.calls), race.cutShort])),
    ...scanList("Skipped", ["call", "why", "test"], scan.skipped.map((skip) => [skip.call, skip.reason, skip.test])),
    ...scanList("Raced", ["calls", "orders"], scan.races.map((race) => [callsText(race.calls), String(race.orders)])),
  ];
}

/** @param {string[]} calls */
function callsText(calls) {
  if (calls.length === 1) return `${calls[0]}, with faults`;
  return calls[0] === calls[1] ? `${calls[0]}, twice` : calls.join(" and ");
}

/**
 * @param {ScanFinding} finding
 * @param {Scan} scan
 */
function harmBadge(finding, scan) {
  const accepted = scan.accepted.includes(finding.id);
  return badge(finding.harm === "data" && !accepted ? "bad" : "warning", finding.harm + (accepted ? ", accepted" : ""));
}

/**
 * @param {ScanFinding} finding
 * @param {Scan} scan
 */
function drawFinding(finding, scan) {
  const facts = [finding.location, `seen in ${finding.test}`, finding.swimlanes.server, `id ${finding.id}`];
  return element(
    "section",
    { class: "finding", id: finding.id },
    element("h2", {}, harmBadge(finding, scan), " ", callsText(finding.calls)),
    element("p", { class: "quiet" }, facts.filter(Boolean).join(" · ")),
    drawRace(finding.swimlanes),
    element(
      "details",
      {},
      element("summary", {}, "A test that fails for it: ", element("code", {}, finding.raceTestFile)),
      finding.raceTest
        ? element("pre", {}, finding.raceTest)
        : element("p", {}, "It may hold a password or a token of your tests, so it is in that file only."),
    ),
  );
}

/**
 * @param {string} title
 * @param {string[]} head
 * @param {string[][]} rows
 */
function scanList(title, head, rows) {
  return rows.length ? [element("h2", {}, title), table(head, rows, "scan")] : [];
}
