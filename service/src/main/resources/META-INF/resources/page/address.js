// The whole state of the page is in its address, after the #, which browsers never send to a server.

/** @typedef {"isolation" | "versioning" | "lockMode" | "snapshotIsolation"} Setting */
/** @typedef {{name: string, yaml?: string, chosen: Partial<Record<Setting, string>>}} State Without yaml, it is the catalogue's. */

/** @type {Record<Setting, string[]>} */
export const CHOICES = {
  isolation: ["read-uncommitted", "read-committed", "repeatable-read", "serializable"],
  versioning: ["none", "int", "timestamp", "timestamp-seconds"],
  lockMode: [
    "none",
    "optimistic",
    "optimistic-force-increment",
    "pessimistic-read",
    "pessimistic-write",
    "pessimistic-force-increment",
  ],
  snapshotIsolation: ["off", "on"],
};

export const SETTINGS = /** @type {Setting[]} */ (Object.keys(CHOICES));

/** @returns {State} */
export function readAddress() {
  const fields = new URLSearchParams(location.hash.slice(1));
  const given = SETTINGS.filter((setting) => CHOICES[setting].includes(fields.get(setting) ?? ""));
  return {
    name: fields.get("scenario") ?? "lost-update",
    yaml: fields.get("yaml") ?? undefined,
    chosen: Object.fromEntries(given.map((setting) => [setting, fields.get(setting)])),
  };
}

/** @param {State} state */
export function writeAddress({ name, yaml, chosen }) {
  const fields = new URLSearchParams({ scenario: name, ...chosen, ...(yaml !== undefined && { yaml }) });
  history.replaceState(null, "", `#${fields}`);
}
