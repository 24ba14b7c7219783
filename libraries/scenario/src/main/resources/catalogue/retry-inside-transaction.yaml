name: retry-inside-transaction
description: >-
  T1 catches the conflict, reads again and writes again. The first failure has marked the transaction for
  rollback, so the second try is thrown away too.
remedy: Put the retry around the transaction, so that each try has a new one.
settings: {versioning: int, isolation: read-committed}
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a}
  - T2: {find: Item, id: 1, as: b}
  - T2: {add: {b.amount: 20}}
  - T2: commit
  - T1: {add: {a.amount: 10}}
  - T1: {flush: true, catch: true}
  - T1: clear
  - T1: {find: Item, id: 1, as: a, label: again}
  - T1: {add: {a.amount: 10}}
  - T1: commit
expect:
  - outcomes: {T1: stale-version, T2: committed}
    saw: {again: {amount: 120}}
    finalRows: {Item: [{amount: 120}]}
