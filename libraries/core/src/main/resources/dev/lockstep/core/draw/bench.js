import { badge, element, shape, table } from "./dom.js";
import { count, figure } from "./words.js";

/** @import {Bench, Measurement} from "./types.js" */

const STRATEGIES = ["none", "optimistic", "pessimistic", "serializable", "atomic"];
const SIGNS = ["✕", "●", "■", "▲", "◆"];
const CHART = { width: 480, height: 280, left: 56, right: 24, top: 14, bottom: 44 };

/** @param {Bench} bench */
export function drawBench(bench) {
  const all = bench.strategies;
  const names = [...new Set(all.map((one) => one.name))];
  // The axis is whichever of the two was swept. If both were, there is a pair of charts for each number of rows.
  const across = new Set(all.map((one) => one.clients)).size > 1 ? "clients" : "rows";
  const fixed = across === "clients" ? "rows" : "clients";
  const pairs = [...new Set(all.map((one) => one[fixed]))].map((value) => {
    const members = all.filter((one) => one[fixed] === value);
    const load = count(value, fixed.slice(0, -1));
    return element(
      "div",
      { class: "charts" },
      chart(`Commits per second, ${load}`, members, across, (one) => one.commitsPerSecond),
      chart(`p99 latency in ms, ${load}`, members, across, (one) => one.p99Millis),
    );
  });
  const rows = all.map((one) => [
    one.name,
    ...[one.clients, one.rows, Math.round(one.commitsPerSecond)].map(figure),
    ...[one.p50Millis, one.p99Millis, one.maxMillis].map((millis) => millis.toFixed(1)),
    ...[one.retries, one.gaveUp].map(figure),
    one.lostUpdates ? badge("bad", `${figure(one.lostUpdates)} lost`) : "0",
  ]);
  const head = ["strategy", "clients", "rows", "commits/s", "p50 ms", "p99 ms", "max ms", "retries", "gave up", "lost updates"];
  return element(
    "div",
    {},
    element("p", {}, element("strong", {}, bench.conclusion)),
    element(
      "p",
      { class: "legend" },
      names.map((name) => element("span", { class: seriesClass(name) }, `${SIGNS[STRATEGIES.indexOf(name)]} ${name}`)),
    ),
    pairs,
    table(head, rows, "figures"),
    element(
      "p",
      { class: "quiet" },
      `${bench.durability}. ${bench.durationMillis} ms for each strategy and load, with a hold of ${bench.holdMillis} ms. `,
      `The load is ${bench.load}: a client waits for its answer before it sends again.`,
    ),
  );
}

/** @param {string} name */
function seriesClass(name) {
  return `series lane-${STRATEGIES.indexOf(name)}`;
}

/**
 * Lines across a sweep, or bars where there is only one load.
 * @param {string} title
 * @param {Measurement[]} members
 * @param {"clients" | "rows"} across
 * @param {(one: Measurement) => number} measure
 */
function chart(title, members, across, measure) {
  const { width, height, left, right, top, bottom } = CHART;
  const sweep = new Set(members.map((one) => one[across])).size > 1;
  /** @param {Measurement} one */
  const label = (one) => (sweep ? figure(one[across]) : one.name);
  const labels = [...new Set(members.map(label))];
  const step = roundStep(Math.max(...members.map(measure)) / 4);
  const ticks = Array.from({ length: Math.ceil(Math.max(...members.map(measure), step) / step) + 1 }, (_, i) => i * step);
  const slot = (width - left - right) / labels.length;
  /** @param {string} text */
  const x = (text) => left + slot * (labels.indexOf(text) + 0.5);
  /** @param {number} value */
  const y = (value) => top + (height - top - bottom) * (1 - value / ticks[ticks.length - 1]);

  const series = [...new Set(members.map((one) => one.name))].map((name) => {
    const points = members.filter((one) => one.name === name);
    const marks = points.map((one) => {
      const hint = shape("title", {}, `${name}: ${figure(measure(one))}`);
      const [cx, cy] = [x(label(one)), y(measure(one))];
      return sweep
        ? shape("text", { x: cx, y: cy, class: "mark" }, SIGNS[STRATEGIES.indexOf(name)], hint)
        : shape("rect", { x: cx - slot * 0.3, y: cy, width: slot * 0.6, height: y(0) - cy, rx: 2 }, hint);
    });
    const line = points.map((one) => `${x(label(one))},${y(measure(one))}`).join(" ");
    return shape("g", { class: seriesClass(name) }, shape("polyline", { points: line }), marks);
  });
  return element(
    "figure",
    {},
    element("figcaption", {}, title),
    shape(
      "svg",
      { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${title}; the table below has the figures` },
      ticks.map((tick) => shape("line", { x1: left, x2: width - right, y1: y(tick), y2: y(tick) })),
      ticks.map((tick) => shape("text", { x: left - 8, y: y(tick) + 4, "text-anchor": "end" }, figure(tick))),
      labels.map((text) => shape("text", { x: x(text), y: height - bottom + 18, "text-anchor": "middle" }, text)),
      sweep && shape("text", { x: (left + width - right) / 2, y: height - 6, "text-anchor": "middle" }, across),
      series,
    ),
  );
}

/**
 * The next of 1, 2, 5, 10, 20 and so on.
 * @param {number} rough
 */
function roundStep(rough) {
  const unit = 10 ** Math.floor(Math.log10(rough || 1));
  return unit * ([1, 2, 5].find((factor) => factor * unit >= rough) ?? 10);
}
