// The JSON of the service, as far as the drawings read it. The Java records are the reference.

/**
 * @typedef {{isolation: string, versioning: string, snapshotIsolation: boolean | null, lockMode: string}} Settings
 * @typedef {{database: string, databaseVersion: string, hibernate: string, like?: string,
 *   hibernateSettings?: Record<string, string>, migrations?: string}} Environment
 * @typedef {Record<string, unknown>} Row
 * @typedef {{text: string}} Lock
 * @typedef {{sides: {tx: string, step: number, statement: string, lock: Lock}[], detail: string[],
 *   remedy?: string}} Deadlock
 * @typedef {{kind: string, exceptions: string[], sqlState: string | null, vendorCode: number | null,
 *   message: string, advice: string, deadlock?: Deadlock}} Failure
 * @typedef {{outcome: string, waited: boolean, failure?: Failure, isolation: string, open?: boolean}} Transaction
 * @typedef {{tx: string, text: string, status: string, waited: boolean, sql: string[], rows?: Row[],
 *   updated?: number, releasedBy?: number, failure?: Failure, caught?: boolean, stopped?: boolean,
 *   source?: string[], waitsFor?: string, ending?: string[]}} Step
 * @typedef {{tx: string, step: number | null, event: "queued" | "waits" | "stops" | "ends", statements: number,
 *   lock?: Lock}} Moment
 * @typedef {{steps: Step[], timeline: Moment[]}} Timeline
 * @typedef {Timeline & {kind: string, headline: string[], cause: string, remedies: string[], notes: string[],
 *   replay: string, server: string, calls: string[], deadlocks: Deadlock[]}} Race
 * @typedef {{id: string, harm: string, calls: string[], test: string, location: string, headline: string,
 *   raceTest: string, raceTestFile: string, swimlanes: Race}} ScanFinding
 * @typedef {{summary: string[], accepted: string[], findings: ScanFinding[],
 *   races: {calls: string[], orders: number, cutShort: string}[],
 *   skipped: {call: string, reason: string, test: string}[]}} Scan
 * @typedef {{scenario: string, settings: Settings, environment: Environment, verdict: string,
 *   transactions: Record<string, Transaction>, steps: Step[], timeline: Moment[], finalRows: Record<string, Row[]>,
 *   explanation: {text: string, lostUpdates: unknown[]}, symptom?: {name: string, observed: boolean},
 *   notes: string[], rowsExplained?: boolean | null, brokenInvariants?: string[]}} Run
 * @typedef {{levels: {settings: Settings, prevents: Record<string, string>}[], runs: Run[]}} Anomalies
 * @typedef {{interleavings: number, waits: number, failed: number, failures: Record<string, number>}} Price
 * @typedef {{count: number, verdict: string, transactions: Record<string, string>,
 *   finalRows: Record<string, Row[]>}} Group
 * @typedef {Price & {scenario: string, settings: Settings, environment: Environment, complete: boolean,
 *   seed: number | null, orders: string, anomalies: number, outcomes: Group[], ungrouped: number,
 *   witness: Run | null, witnessScenario: string | null, wrongRows: number, notes: string[],
 *   played: number, failureWitnesses: {kind: string, run: Run, scenario: string}[]}} Exploration
 * @typedef {Price & {settings: Settings, code: string[], alsoSafeAt: string[], redundant: boolean}} Safe
 * @typedef {{scenario: string, environment: Environment, usesItem: boolean, safe: Safe[],
 *   unsafe: {settings: Settings, witness: Run}[], inapplicable: {reason: string}[], notes: string[]}} Advice
 * @typedef {{name: string, clients: number, rows: number, commitsPerSecond: number, p50Millis: number,
 *   p99Millis: number, maxMillis: number, retries: number, gaveUp: number, lostUpdates: number}} Measurement
 * @typedef {{environment: Environment, durability: string, load: string, holdMillis: number,
 *   durationMillis: number, strategies: Measurement[], conclusion: string}} Bench
 */

export {};
