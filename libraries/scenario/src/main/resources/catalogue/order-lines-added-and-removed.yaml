name: order-lines-added-and-removed
description: >-
  Adding to and removing from a mappedBy collection leave the order's version alone too, because the
  order does not own the association.
remedy: Lock the order with OPTIMISTIC_FORCE_INCREMENT whenever its lines change.
settings: {isolation: read-committed}
given:
  - LabOrder: {id: 1, budget: 100}
  - LabOrderLine: {id: 1, order: 1, amount: 30}
  - LabOrderLine: {id: 2, order: 1, amount: 30}
steps:
  - T1: {find: LabOrder, id: 1, as: order}
  - T2: {find: LabOrder, id: 1, as: order}
  - T1: {read: order.lines}
  - T2: {read: order.lines}
  - T1: {persist: LabOrderLine, values: {order: order, amount: 40}, as: extra}
  - T1: {add: {order.lines: extra}}
  - T2: {remove: order.lines.0, from: order.lines}
  - T1: commit
  - T2: commit
expect:
  - verdict: anomaly
    finalRows:
      LabOrder: [{version: 0}]
      LabOrderLine: [{id: 2}, {id: 3, order: 1, amount: 40}]
