schema:
  - "create table doc_line (id serial primary key, v int)"
  - "create table doc (id int primary key default nextval('doc_line_id_seq'), v int)"
steps:
  - T1: {jdbc: "insert into doc (v) values (1)"}
  - T1: commit
  - T2: {jdbc: "insert into doc_line (v) values (1)"}
  - T2: commit
invariants: {inv: "select doc.id<doc_line.id from doc,doc_line"}
