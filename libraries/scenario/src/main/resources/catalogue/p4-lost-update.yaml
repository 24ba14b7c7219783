name: p4-lost-update
description: The lost update with no version, so that only the isolation level stands in its way.
remedy: Add a @Version, turn snapshot isolation on, or use serializable.
settings: {versioning: none}
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a}
  - T2: {find: Item, id: 1, as: b}
  - T1: {add: {a.amount: 10}}
  - T2: {add: {b.amount: 20}}
  - T1: commit
  - T2: commit
symptom:
  name: P4
  outcomes: {T1: committed, T2: committed}
  finalRows: {Item: [{amount: 120}]}
expect:
  - when: {isolation: [read-uncommitted, read-committed]}
    symptom: true
    verdict: anomaly
  - when: {isolation: repeatable-read, snapshotIsolation: off}
    symptom: true
    verdict: anomaly
  - when: {isolation: repeatable-read, snapshotIsolation: on}
    symptom: false
    verdict: safe
  - when: {database: postgres, isolation: repeatable-read}
    symptom: false
    verdict: safe
  - when: {isolation: serializable}
    symptom: false
    verdict: safe
