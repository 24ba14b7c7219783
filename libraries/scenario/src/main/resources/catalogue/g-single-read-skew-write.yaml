name: g-single-read-skew-write
description: T1 reads one row from before T2's transfer, and its DELETE matches the other row from after it.
remedy: Turn snapshot isolation on, or use serializable.
settings: {versioning: none}
given:
  - Item: {id: 1, data: one, amount: 100}
  - Item: {id: 2, data: two, amount: 200}
steps:
  - T1: {find: Item, id: 1, label: first}
  - T2: {bulk: update Item set amount = amount - 50 where id = 1}
  - T2: {bulk: update Item set amount = amount + 50 where id = 2}
  - T2: commit
  - T1: {bulk: delete from Item where amount = 250}
  - T1: commit
symptom:
  name: G-single
  writer: true
  saw: {first: {amount: 100}}
  finalRows: {Item: [{id: 1}]}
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
