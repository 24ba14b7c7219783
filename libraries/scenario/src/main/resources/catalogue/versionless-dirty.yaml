name: versionless-dirty
description: >-
  With @OptimisticLocking(DIRTY) and @DynamicUpdate, an UPDATE checks only the columns that it writes.
  T2's edit of another column goes through, though T2 saw the old email; T3's of the same one fails.
remedy: Use it only where columns are independent, and never with detached objects. Else use a @Version.
settings: {isolation: read-committed}
given:
  - LabProfile: {id: 1, email: old@example.com, phone: 555-0100}
steps:
  - T1: {find: LabProfile, id: 1, as: a}
  - T2: {find: LabProfile, id: 1, as: b}
  - T3: {find: LabProfile, id: 1, as: c}
  - T1: {set: {a.email: new@example.com}}
  - T2: {set: {b.phone: 555-0199}}
  - T3: {set: {c.email: other@example.com}}
  - T1: commit
  - T2: commit
  - T3: commit
expect:
  - verdict: anomaly
    outcomes: {T1: committed, T2: committed, T3: stale-version}
    finalRows: {LabProfile: [{email: new@example.com, phone: 555-0199}]}
