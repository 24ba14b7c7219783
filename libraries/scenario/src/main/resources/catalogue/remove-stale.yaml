name: remove-stale
description: A DELETE checks the version too, so removing an object that has changed since fails.
remedy: Treat it as any other conflict. Load the row again, and decide again.
settings: {versioning: int}
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a}
  - T2: {find: Item, id: 1, as: b}
  - T2: {add: {b.amount: 20}}
  - T2: commit
  - T1: {remove: a}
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
