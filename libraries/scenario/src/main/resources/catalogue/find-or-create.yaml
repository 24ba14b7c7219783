name: find-or-create
description: Each request looks for the customer's cart, finds none, and makes one. No row is there to lock.
remedy: >-
  Add a unique key and handle the duplicate, as caught-duplicate-key-savepoint does, or lock a row that does
  exist, as find-or-create-locked does.
settings: {isolation: read-committed}
schema:
  - create table lab_customer (id int primary key)
  - create table lab_cart (id int primary key, customer_id int not null)
given:
  - sql: insert into lab_customer values (7)
steps:
  - T1: {sql: select id from lab_cart where customer_id = 7, as: c}
  - T2: {sql: select id from lab_cart where customer_id = 7, as: c}
  - T1: {sql: "insert into lab_cart values (1, 7)", if: "c == null"}
  - T2: {sql: "insert into lab_cart values (2, 7)", if: "c == null"}
  - T1: commit
  - T2: commit
invariants:
  one cart each: select count(*) = count(distinct customer_id) from lab_cart
expect:
  - when: {isolation: [read-committed, repeatable-read]}
    verdict: anomaly
    finalRows: {lab_cart: [{id: 1}, {id: 2}]}
  - when: {isolation: serializable}
    verdict: safe
