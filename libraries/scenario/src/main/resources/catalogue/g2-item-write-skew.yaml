name: g2-item-write-skew
description: >-
  The two rows together must not go below zero. Each transaction checks both and takes 250 from a
  different one. No version sees it, because no row is written twice.
remedy: Find both rows with PESSIMISTIC_WRITE, or use serializable and retry.
settings: {versioning: none}
given:
  - Item: {id: 1, data: one, amount: 100}
  - Item: {id: 2, data: two, amount: 200}
steps:
  - T1: {find: Item, id: 1, as: a}
  - T1: {find: Item, id: 2}
  - T2: {find: Item, id: 1}
  - T2: {find: Item, id: 2, as: b}
  - T1: {add: {a.amount: -250}}
  - T2: {add: {b.amount: -250}}
  - T1: commit
  - T2: commit
symptom:
  name: G2-item
  finalRows: {Item: [{amount: -150}, {amount: -50}]}
expect:
  - when: {isolation: [read-uncommitted, read-committed, repeatable-read]}
    symptom: true
    verdict: anomaly
  - when: {isolation: serializable}
    symptom: false
    verdict: safe
