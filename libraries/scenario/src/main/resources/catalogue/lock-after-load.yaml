name: lock-after-load
description: >-
  Finding an object again with PESSIMISTIC_WRITE locks its row, and does not reload it. With a version
  that fails; with none, the transaction carries on with the old values.
remedy: Take the lock with the first find, or use refresh with the lock mode.
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a}
  - T2: {find: Item, id: 1, as: b}
  - T2: {add: {b.amount: 20}}
  - T2: commit
  - T1: {find: Item, id: 1, as: a, mode: pessimistic-write, label: locked}
  - T1: {add: {a.amount: 10}}
  - T1: commit
expect:
  - when: {versioning: int, isolation: read-committed}
    outcomes: {T1: stale-version}
  - when: {versioning: int, isolation: repeatable-read, snapshotIsolation: off}
    outcomes: {T1: stale-version}
  - when: {versioning: none, isolation: read-committed}
    verdict: anomaly
    saw: {locked: {amount: 100}}
  - when: {versioning: none, isolation: repeatable-read, snapshotIsolation: off}
    verdict: anomaly
    saw: {locked: {amount: 100}}
  - when: {isolation: repeatable-read, snapshotIsolation: on}
    outcomes: {T1: snapshot-conflict}
  - when: {database: postgres, isolation: [repeatable-read, serializable]}
    outcomes: {T1: snapshot-conflict}
