name: order-lines
description: >-
  An order's lines must stay within its budget of 100. Two edits each check that and raise a different
  line. Neither touches the order, so its version stays and both commit.
remedy: Lock the order with OPTIMISTIC_FORCE_INCREMENT, as order-lines-force-increment does.
given:
  - LabOrder: {id: 1, budget: 100}
  - LabOrderLine: {id: 1, order: 1, amount: 30}
  - LabOrderLine: {id: 2, order: 1, amount: 30}
steps:
  - T1: {find: LabOrderLine, id: 1, as: a}
  - T2: {find: LabOrderLine, id: 2, as: b}
  - T1: {read: a.order.lines}
  - T2: {read: b.order.lines}
  - T1: {add: {a.amount: 30}}
  - T2: {add: {b.amount: 30}}
  - T1: commit
  - T2: commit
expect:
  - when: {isolation: [read-committed, repeatable-read]}
    verdict: anomaly
    finalRows:
      LabOrder: [{version: 0}]
      LabOrderLine: [{amount: 60}, {amount: 60}]
