name: on-call
description: Two doctors each see that both are on call, and each signs off.
remedy: Read both rows FOR UPDATE, or use serializable and retry.
schema:
  - create table doctor (id int primary key, on_call int not null)
given:
  - sql: insert into doctor values (1, 1), (2, 1)
steps:
  - T1: {sql: select on_call from doctor where id = 1}
  - T2: {sql: select on_call from doctor where id = 2}
  - T1: {sql: select on_call from doctor where id = 2}
  - T2: {sql: select on_call from doctor where id = 1}
  - T1: {sql: update doctor set on_call = 0 where id = 1}
  - T2: {sql: update doctor set on_call = 0 where id = 2}
  - T1: commit
  - T2: commit
expect:
  - when: {isolation: [read-uncommitted, read-committed, repeatable-read]}
    verdict: anomaly
    finalRows: {doctor: [{on_call: 0}, {on_call: 0}]}
  - when: {isolation: serializable}
    verdict: safe
    finalRows: {doctor: [{on_call: 0}, {on_call: 1}]}
