name: g-single-read-skew
description: T2 moves 50 between two rows while T1 reads them, so T1's total is one that never existed.
remedy: Use repeatable-read or above.
settings: {versioning: none}
given:
  - Item: {id: 1, data: one, amount: 100}
  - Item: {id: 2, data: two, amount: 200}
steps:
  - T1: {find: Item, id: 1, label: first}
  - T2: {bulk: update Item set amount = amount - 50 where id = 1}
  - T2: {bulk: update Item set amount = amount + 50 where id = 2}
  - T2: commit
  - T1: {find: Item, id: 2, label: second}
  - T1: commit
symptom:
  name: G-single
  saw: {first: {amount: 100}, second: {amount: 250}}
expect:
  - when: {isolation: [read-uncommitted, read-committed]}
    symptom: true
    verdict: anomaly
  - when: {isolation: [repeatable-read, serializable]}
    symptom: false
    verdict: safe
