name: write-removed
description: Writing a row that another transaction has deleted fails exactly as a stale version does.
remedy: Before a retry, allow for the row being gone.
settings: {versioning: int}
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a}
  - T2: {find: Item, id: 1, as: b}
  - T2: {remove: b}
  - T2: commit
  - T1: {add: {a.amount: 10}}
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
