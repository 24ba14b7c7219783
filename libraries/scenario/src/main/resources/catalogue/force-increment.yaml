name: force-increment
description: OPTIMISTIC_FORCE_INCREMENT checks the version with an UPDATE, which no snapshot can fool.
remedy: Use it for a row that you only read, when your write depends on it.
settings: {versioning: int}
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a, mode: optimistic-force-increment}
  - T2: {find: Item, id: 1, as: b}
  - T2: {add: {b.amount: 20}}
  - T2: commit
  - T1: commit
expect:
  - when: {isolation: read-committed}
    verdict: safe
    outcomes: {T1: stale-version, T2: committed}
  - when: {isolation: repeatable-read, snapshotIsolation: off}
    outcomes: {T1: stale-version}
  - when: {isolation: repeatable-read, snapshotIsolation: on}
    outcomes: {T1: snapshot-conflict}
  - when: {database: postgres, isolation: [repeatable-read, serializable]}
    outcomes: {T1: snapshot-conflict}
