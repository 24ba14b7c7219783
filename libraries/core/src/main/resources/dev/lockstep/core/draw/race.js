import { drawDeadlock } from "./deadlock.js";
import { badge, element } from "./dom.js";
import { swimlanes } from "./run.js";

/** @import {Race} from "./types.js" */

/**
 * A finding of the test kit: what went wrong, and the statements of each call in a lane.
 * @param {Race} race
 */
export function drawRace(race) {
  const steps = race.steps.map((step, index) => ({
    ...step,
    tx: race.timeline.find((moment) => moment.step === index + 1)?.tx ?? "",
    sql: [],
    waited: false,
  }));
  const timeline = race.timeline.map((moment) => ({ ...moment, statements: 0 }));
  return element(
    "article",
    { class: "run race" },
    element(
      "div",
      { class: "verdict bad" },
      element("h3", {}, badge("bad", race.kind)),
      race.headline.map((sentence) => element("p", {}, sentence)),
      element("p", {}, element("strong", {}, "Cause: "), race.cause),
      race.remedies.map((line) => element("p", {}, element("strong", {}, line.replace(/ .*/s, "")), line.replace(/^\S*/, ""))),
      race.notes.map((note) => element("p", { class: "quiet" }, note)),
    ),
    element(
      "div",
      { class: "scroll" },
      swimlanes({ steps, timeline }, race.calls, (name) => element("div", { class: "head" }, element("strong", {}, name))),
    ),
    race.deadlocks.map((deadlock) => drawDeadlock(deadlock, race.calls)),
    element("section", {}, element("p", {}, "To play just this order, add ", element("code", {}, race.replay))),
  );
}
