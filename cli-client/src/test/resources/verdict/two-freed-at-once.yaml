description: "T3's commit frees two statements, which then race inside the server."
settings: {isolation: repeatable-read, snapshotIsolation: off}
schema: ["create table t (id int primary key, k int, v int, key (k))"]
given: [{sql: "insert into t values (10, 1, 100), (20, 2, 200), (30, 3, 300)"}]
steps:
  - T3: {sql: "update t set v = 61 where v > 150"}
  - T2: {sql: "insert into t values (40, 2, 88) on duplicate key update v = v + 1"}
  - T1: {sql: "update t set v = v + 24 where k = 2"}
  - T3: commit
  - T2: commit
  - T1: commit
