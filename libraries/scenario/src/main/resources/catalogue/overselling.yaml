name: overselling
description: >-
  One is left. Each buyer checks the stock and then takes one off. The UPDATE is atomic, but the check is not
  part of it.
remedy: Lock the row before the check, as overselling-locked does, or put the check into the UPDATE's WHERE.
settings: {versioning: none, isolation: read-committed}
given:
  - Item: {id: 1, data: stock, amount: 1}
steps:
  - T1: {find: Item, id: 1, as: s}
  - T2: {find: Item, id: 1, as: s}
  - T1: {require: "s.amount > 0"}
  - T1: {bulk: update Item set amount = amount - 1 where id = 1}
  - T1: commit
  - T2: {require: "s.amount > 0"}
  - T2: {bulk: update Item set amount = amount - 1 where id = 1}
  - T2: commit
invariants:
  never below zero: select count(*) = 0 from ${Item} where amount < 0
expect:
  - when: {isolation: read-committed}
    verdict: anomaly
    finalRows: {Item: [{amount: -1}]}
