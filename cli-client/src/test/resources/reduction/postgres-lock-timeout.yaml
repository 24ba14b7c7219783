given: [{Item: {id: 1}}]
steps:
  - T1: {find: Item, id: 1, mode: pessimistic-write, wait: 2s}
  - T1: commit
  - T2: {bulk: update Item set amount = 1 where id = 1}
  - T2: commit
