/** @import {Environment, Price, Row, Run, Settings} from "./types.js" */

/** @param {number} number */
export function figure(number) {
  // Beyond this a JavaScript number has lost digits, and beyond 2^63 the service has capped it.
  if (number >= 2 ** 63) return "over 9e18";
  return Number.isSafeInteger(Math.trunc(number)) ? number.toLocaleString("en") : `about ${number.toExponential(2).replace("+", "")}`;
}

/**
 * @param {number} number
 * @param {string} noun
 */
export function count(number, noun) {
  return `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;
}

/**
 * @param {unknown} value
 * @returns {string}
 */
export function valueText(value) {
  if (typeof value === "string") return `'${value}'`;
  if (Array.isArray(value)) return `[${value.map(valueText).join(", ")}]`;
  const nested = value !== null && typeof value === "object" && !(value instanceof Number);
  return nested ? `{${rowText(/** @type {Row} */ (value))}}` : String(value);
}

/** @param {Row} row */
export function rowText(row) {
  return Object.entries(row)
    .map(([column, value]) => `${column} ${valueText(value)}`)
    .join(", ");
}

/** @param {Environment} environment */
export function environmentText(environment) {
  const { like, hibernateSettings, migrations } = environment;
  return [
    `${environment.database} ${environment.databaseVersion}`,
    `Hibernate ${environment.hibernate}${like ? ` like ${like}` : ""}`,
    ...Object.entries(hibernateSettings ?? {}).map(([key, value]) => `${key}=${value}`),
    ...(migrations ? [`tables from ${migrations}`] : []),
  ].join(", ");
}

/**
 * Versioning picks an Item, and so means nothing to a run without one.
 * @param {Run} run
 */
export function hasItem(run) {
  return "Item" in run.finalRows;
}

/**
 * @param {Partial<Settings>} settings
 * @param {boolean} withVersioning
 */
export function settingsText({ isolation, versioning, lockMode, snapshotIsolation }, withVersioning) {
  return [
    isolation,
    withVersioning && `versioning ${versioning}`,
    lockMode && lockMode !== "none" && `lock mode ${lockMode}`,
    typeof snapshotIsolation === "boolean" && `snapshot isolation ${snapshotIsolation ? "on" : "off"}`,
  ]
    .filter(Boolean)
    .join(", ");
}

/** @param {Price} price */
export function priceText({ interleavings, waits, failed, failures }) {
  const kinds = Object.entries(failures).map(([kind, orders]) => `${figure(orders)} ${kind}`);
  const detail = kinds.length ? ` (${kinds.join(", ")})` : "";
  return `Of ${count(interleavings, "order")}, with a wait: ${figure(waits)}; with a failure: ${figure(failed)}${detail}.`;
}
