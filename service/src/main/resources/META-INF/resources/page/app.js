import { element } from "../draw/dom.js";
import { drawAdvice, drawExploration } from "../draw/explore.js";
import { drawRun } from "../draw/run.js";
import { environmentText } from "../draw/words.js";
import { CHOICES, readAddress, SETTINGS, writeAddress } from "./address.js";
import { ask, Problem } from "./api.js";
import { Board } from "./board.js";
import { Editor } from "./editor.js";
import { Job } from "./job.js";
import { errorNotice, part } from "./parts.js";

/** @import {Environment, Exploration, Run, Settings} from "../draw/types.js" */
/** @import {State} from "./address.js" */
/** @import {Layout} from "./steps.js" */

/** @typedef {{name: string, group: string, description: string, text: string}} Entry */
/** @typedef {Layout & {name: string, description: string, remedy: string, settings: Partial<Settings>,
 *   versionings: string[], usesItem: boolean}} Outline */

const phone = matchMedia("(max-width: 860px)");
const view = part("run", HTMLElement);
const job = new Job();
const editor = new Editor((yaml) => change({ yaml }));
const board = new Board(({ isolation, versioning }) => choose({ isolation, versioning }));

/** @type {{environment: Environment, defaults: Settings, snapshotIsolationSwitch: boolean}} */
let server;
/** @type {Entry[]} */
let catalogue = [];
/** @type {Outline | undefined} Undefined while the text has a mistake. */
let outline;
let state = readAddress();
/** A scenario that came with a link runs nothing until the user says so. */
let trusted = false;
let reading = new AbortController();
let running = new AbortController();

function text() {
  return state.yaml ?? catalogue.find((entry) => entry.name === state.name)?.text ?? "";
}

/**
 * The user's choices, else the scenario's, else the server's.
 * @returns {Settings}
 */
function settings() {
  const own = Object.fromEntries(Object.entries(outline?.settings ?? {}).filter(([, value]) => value !== null));
  const { snapshotIsolation, ...chosen } = state.chosen;
  const switched = snapshotIsolation && server.snapshotIsolationSwitch && { snapshotIsolation: snapshotIsolation === "on" };
  const all = { ...server.defaults, ...own, ...chosen, ...switched };
  return !outline || outline.versionings.includes(all.versioning) ? all : { ...all, versioning: outline.versionings[0] };
}

/** @param {Partial<Settings>} [overrides] */
function request(overrides) {
  return { scenario: text(), name: state.name, settings: { ...settings(), ...overrides }, allowOpen: true };
}

function showControls() {
  const { snapshotIsolation, ...current } = settings();
  const values = { ...current, snapshotIsolation: snapshotIsolation ? "on" : "off" };
  for (const setting of SETTINGS) part(setting, HTMLSelectElement).value = values[setting];
  const versioning = part("versioning", HTMLSelectElement);
  versioning.disabled = outline?.usesItem === false;
  for (const option of versioning.options) option.disabled = !outline?.versionings.includes(option.value);
  part("snapshotIsolation", HTMLSelectElement).disabled = !server.snapshotIsolationSwitch;
  for (const id of ["explore", "advise"]) part(id, HTMLButtonElement).disabled = !trusted || !outline;
  part("consent", HTMLElement).hidden = trusted;
  for (const link of part("entries", HTMLElement).querySelectorAll("a")) {
    link.toggleAttribute("aria-current", link.textContent === state.name && state.yaml === undefined);
  }
  board.highlight(current);
}

/** @param {...Node} nodes */
function showInView(...nodes) {
  running.abort();
  view.setAttribute("aria-busy", "false");
  view.replaceChildren(...nodes);
}

/** @param {unknown} error */
function showError(error) {
  if (error instanceof Problem && error.status === 400) {
    editor.complain(error);
    showInView(errorNotice(`This scenario cannot run. ${error.line ? `Line ${error.line}: ` : ""}${error.message}`));
  } else {
    showInView(errorNotice(error, "Try again", () => (server ? change({}) : start())));
  }
}

async function play() {
  if (!outline) return;
  if (!trusted) return showInView(element("p", { class: "empty" }, "Nothing has run yet."));
  running.abort();
  const { signal } = (running = new AbortController());
  view.setAttribute("aria-busy", "true");
  if (!view.querySelector(".run")) view.replaceChildren(element("p", { class: "empty" }, "Running…"));
  try {
    const run = await ask("runs", request(), signal);
    if (signal.aborted) return;
    editor.complain(undefined);
    showInView(drawRun(run, outline.remedy));
  } catch (error) {
    if (!signal.aborted) showError(error);
  }
}

function fillBoard() {
  if (!outline || !trusted) return board.clear();
  const base = request();
  return board.fill(outline.versionings, outline.usesItem, ({ isolation, versioning }, signal) =>
    ask("runs", { ...base, settings: { ...base.settings, isolation, versioning } }, signal),
  );
}

/** @param {State["chosen"]} chosen */
function choose(chosen) {
  state = { ...state, chosen: { ...state.chosen, ...chosen } };
  writeAddress(state);
  showControls();
  job.close();
  play();
  if (chosen.lockMode || chosen.snapshotIsolation) fillBoard();
}

/**
 * Reads the scenario again, which runs nothing, and then plays it if it may.
 * @param {Partial<State>} changes
 */
async function change(changes) {
  state = { ...state, ...changes };
  writeAddress(state);
  job.close();
  reading.abort();
  const { signal } = (reading = new AbortController());
  // Until this text has been read, nothing may run by what was known of the last.
  outline = undefined;
  running.abort();
  view.setAttribute("aria-busy", "true");
  try {
    const read = /** @type {Outline} */ (await ask("scenarios/outline", { scenario: `${text()}\n`, name: state.name }, signal));
    if (signal.aborted) return;
    outline = read;
    editor.accept({ ...read, text: read.text.replace(/\n\n$/, "\n") });
    part("name", HTMLElement).textContent = read.name;
    part("description", HTMLElement).textContent = read.description;
    document.title = `${read.name} · Lockstep`;
  } catch (error) {
    if (signal.aborted) return;
    showError(error);
  }
  showControls();
  play();
  fillBoard();
}

function openAddress() {
  state = readAddress();
  trusted = state.yaml === undefined;
  if (trusted && !catalogue.some((entry) => entry.name === state.name)) state.name = "lost-update";
  part("name", HTMLElement).textContent = state.name;
  part("description", HTMLElement).textContent = "";
  part("catalogue", HTMLDetailsElement).open = !phone.matches;
  board.clear();
  showInView();
  editor.load(text());
  editor.open(trusted ? "steps" : "yaml");
  change({});
}

/**
 * @param {Run} witness
 * @param {string | null} [yaml]
 */
function showWitness(witness, yaml) {
  const edit = () => {
    editor.load(yaml ?? "");
    change({ yaml: yaml ?? "" });
  };
  const button = yaml && element("button", { type: "button", click: edit }, "Edit this order");
  const title = witness.verdict === "anomaly" ? "An anomalous order" : "An order that fails";
  showInView(element("div", { class: "bar" }, element("h2", {}, title), button), drawRun(witness, outline?.remedy));
}

function wireControls() {
  /** @type {(id: string, action: () => void) => void} */
  const onClick = (id, action) => part(id, HTMLElement).addEventListener("click", action);
  for (const setting of SETTINGS) {
    const select = part(setting, HTMLSelectElement);
    select.append(...CHOICES[setting].map((choice) => element("option", {}, choice)));
    select.addEventListener("change", () => server && choose({ [setting]: select.value }));
  }
  onClick("trust", () => {
    trusted = true;
    change({});
  });
  onClick("explore", () =>
    job.start("Every order of these steps", "explorations", request(), (/** @type {Exploration} */ found) => {
      const [failing] = found.failureWitnesses;
      if (found.witness) showWitness(found.witness, found.witnessScenario);
      else if (failing) showWitness(failing.run, failing.scenario);
      return drawExploration(found, showWitness);
    }),
  );
  onClick("advise", () => {
    const open = { ...request(), settings: { snapshotIsolation: settings().snapshotIsolation } };
    job.start("Settings that are safe in every order", "advice", open, (advice) => drawAdvice(advice, showWitness));
  });
  onClick("download", () => {
    const href = URL.createObjectURL(new Blob([text()], { type: "application/yaml" }));
    element("a", { href, download: `${outline?.name ?? state.name}.yaml` }).click();
    URL.revokeObjectURL(href);
  });
  onClick("share", async () => {
    const button = part("share", HTMLElement);
    const copied = await navigator.clipboard?.writeText(location.href).then(() => true, () => false);
    button.textContent = copied ? "Copied" : "Copy the address bar";
    setTimeout(() => (button.textContent = "Copy link"), 2000);
  });
  addEventListener("hashchange", () => server && openAddress());
  phone.addEventListener("change", () => (part("catalogue", HTMLDetailsElement).open = !phone.matches));
}

async function start() {
  try {
    [server, catalogue] = await Promise.all([ask("server"), ask("scenarios")]);
  } catch (error) {
    part("server", HTMLElement).textContent = "Not connected";
    part("name", HTMLElement).textContent = "Lockstep";
    return showError(error);
  }
  part("server", HTMLElement).textContent = environmentText(server.environment);
  part("entries", HTMLElement).replaceChildren(
    ...catalogue.flatMap(({ name, group, description }, i) => [
      ...(catalogue[i - 1]?.group === group ? [] : [element("h2", {}, group)]),
      element("a", { href: `#scenario=${name}`, title: description }, name),
    ]),
  );
  openAddress();
}

wireControls();
start();
