name: order-lines-force-increment
description: Each edit of a line advances the order's version, so two edits of one order conflict.
remedy: This is the remedy for order-lines. Lock the order before you check its lines.
given:
  - LabOrder: {id: 1, budget: 100}
  - LabOrderLine: {id: 1, order: 1, amount: 30}
  - LabOrderLine: {id: 2, order: 1, amount: 30}
steps:
  - T1: {find: LabOrderLine, id: 1, as: a}
  - T2: {find: LabOrderLine, id: 2, as: b}
  - T1: {lock: a.order, mode: optimistic-force-increment}
  - T2: {lock: b.order, mode: optimistic-force-increment}
  - T1: {read: a.order.lines}
  - T2: {read: b.order.lines}
  - T1: {add: {a.amount: 30}}
  - T2: {add: {b.amount: 30}}
  - T1: commit
  - T2: commit
expect:
  - when: {isolation: read-committed}
    verdict: safe
    outcomes: {T1: committed, T2: stale-version}
    finalRows:
      LabOrder: [{version: 1}]
      LabOrderLine: [{amount: 60}, {amount: 30}]
  - when: {isolation: repeatable-read}
    verdict: safe
    outcomes: {T1: committed, T2: failed}
