name: version-advances
description: >-
  Each UPDATE advances the version: an integer by one, a timestamp to the time of the UPDATE.
remedy: Leave the version to Hibernate. Give it no setter, and never count on its value before a flush.
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a, label: first}
  - T1: {add: {a.amount: 10}}
  - T1: commit
  - T1: {find: Item, id: 1, as: a, label: second}
  - T1: {add: {a.amount: 10}}
  - T1: commit
expect:
  - when: {versioning: int}
    saw: {first: {version: 0}, second: {version: 1}}
    finalRows: {Item: [{amount: 120, version: 2}]}
  - verdict: safe
