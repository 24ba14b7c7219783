name: find-or-create-locked
description: The fix for find-or-create. Each request locks the customer first, so the second finds the first's cart.
remedy: Run this at read-committed. At repeatable-read, PostgreSQL looks for the cart in a snapshot from before the wait.
settings: {isolation: read-committed}
schema:
  - create table lab_customer (id int primary key)
  - create table lab_cart (id int primary key, customer_id int not null)
given:
  - sql: insert into lab_customer values (7)
steps:
  - T1: {sql: select id from lab_customer where id = 7 for update}
  - T1: {sql: select id from lab_cart where customer_id = 7, as: c}
  - T2: {sql: select id from lab_customer where id = 7 for update}
  - T2: {sql: select id from lab_cart where customer_id = 7, as: c}
  - T1: {sql: "insert into lab_cart values (1, 7)", if: "c == null"}
  - T2: {sql: "insert into lab_cart values (2, 7)", if: "c == null"}
  - T1: commit
  - T2: commit
invariants:
  one cart each: select count(*) = count(distinct customer_id) from lab_cart
expect:
  - when: {isolation: read-committed}
    verdict: safe
    waited: {T2: true}
    finalRows: {lab_cart: [{id: 1}]}
  - when: {database: postgres, isolation: repeatable-read}
    verdict: anomaly
