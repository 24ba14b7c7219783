name: whole-second-version-pause
description: >-
  With a second between the row's last write and T1's, the whole-second version does its job. That is why
  a test with sleeps passes, and production loses updates.
remedy: Widen the column to microseconds, or better, use an integer version.
settings: {versioning: timestamp-seconds, isolation: read-committed}
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a}
  - T2: {find: Item, id: 1, as: b}
  - T1: {pause: 1100ms}
  - T1: {add: {a.amount: 10}}
  - T2: {add: {b.amount: 20}}
  - T1: commit
  - T2: commit
expect:
  - verdict: safe
    outcomes: {T1: committed, T2: stale-version}
