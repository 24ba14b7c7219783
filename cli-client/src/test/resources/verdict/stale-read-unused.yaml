description: "Look, then add in one UPDATE. The row rightly ends at 130."
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a}
  - T2: {find: Item, id: 1, as: b}
  - T1: {bulk: "update Item set amount = amount + 10 where id = 1"}
  - T1: commit
  - T2: {bulk: "update Item set amount = amount + 20 where id = 1"}
  - T2: commit
