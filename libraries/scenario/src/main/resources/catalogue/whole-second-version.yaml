name: whole-second-version
description: >-
  A timestamp version on a whole-second column does not change when the row is written twice in one
  second, so the stale write passes its check.
remedy: Widen the column to microseconds, or better, use an integer version.
settings: {versioning: timestamp-seconds, isolation: read-committed}
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a}
  - T2: {find: Item, id: 1, as: b}
  - T1: {add: {a.amount: 10}}
  - T2: {add: {b.amount: 20}}
  - T1: commit
  - T2: commit
expect:
  - verdict: anomaly
    outcomes: {T1: committed, T2: committed}
