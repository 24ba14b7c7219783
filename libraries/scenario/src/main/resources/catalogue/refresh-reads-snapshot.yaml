name: refresh-reads-snapshot
description: At repeatable-read, refresh gets the same old values again, unless it takes a lock.
remedy: Refresh with a pessimistic lock mode, or start a new transaction.
settings: {versioning: int}
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a}
  - T2: {find: Item, id: 1, as: b}
  - T2: {add: {b.amount: 20}}
  - T2: commit
  - T1: {refresh: a, label: plain}
  - T1: {refresh: a, mode: pessimistic-write, label: locked}
  - T1: commit
expect:
  - when: {isolation: read-committed}
    saw: {plain: {amount: 120}, locked: {amount: 120}}
  - when: {isolation: repeatable-read, snapshotIsolation: off}
    saw: {plain: {amount: 100}, locked: {amount: 120}}
  - when: {isolation: repeatable-read, snapshotIsolation: on}
    outcomes: {T1: snapshot-conflict}
  - when: {database: postgres, isolation: [repeatable-read, serializable]}
    outcomes: {T1: snapshot-conflict}
