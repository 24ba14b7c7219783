import { element, shape } from "./dom.js";

/** @import {Deadlock} from "./types.js" */

const RING_RADIUS = 62;

/**
 * A deadlock as its circle, beside each side's lock and statement.
 * @param {Deadlock} deadlock
 * @param {string[]} lanes the names that give the colours
 */
export function drawDeadlock({ sides, remedy, detail }, lanes) {
  return element(
    "section",
    { class: "deadlock" },
    element("h4", {}, `Deadlock: each waits for the next, and the server rolled ${sides[0].tx} back`),
    element(
      "div",
      {},
      deadlockRing(sides.map((side) => side.tx), lanes),
      element(
        "ol",
        {},
        sides.map(({ tx, step, lock, statement }) =>
          element("li", {}, element("strong", {}, tx), `, in step ${step}, ${lock.text}.`, element("code", {}, statement)),
        ),
      ),
    ),
    detail.map((line) => element("code", { class: "quiet" }, line)),
    remedy && element("p", {}, element("strong", {}, "Remedy: "), remedy),
  );
}

/**
 * @param {string[]} names the victim first
 * @param {string[]} lanes
 */
function deadlockRing(names, lanes) {
  const turn = (2 * Math.PI) / names.length;
  const gap = Math.min(0.45, turn / 3);
  /** @param {number} angle clockwise from the top */
  const at = (angle) => [RING_RADIUS * Math.sin(angle), -RING_RADIUS * Math.cos(angle)];
  const parts = names.map((name, i) => {
    const [x, y] = at(i * turn);
    const end = (i + 1) * turn - gap;
    return shape(
      "g",
      { class: `lane-${lanes.indexOf(name)}` },
      shape("path", { d: `M ${at(i * turn + gap)} A ${RING_RADIUS} ${RING_RADIUS} 0 0 1 ${at(end)}` }),
      shape("polygon", { points: "7,0 -4,-5 -4,5", transform: `translate(${at(end)}) rotate(${(end * 180) / Math.PI})` }),
      shape("text", { x, y }, (i === 0 ? "✗ " : "") + name),
    );
  });
  return shape("svg", { viewBox: "-95 -80 190 160", role: "img", "aria-label": [...names, names[0]].join(" waits for ") }, parts);
}
