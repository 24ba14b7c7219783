description: "A table is reset between replays whatever its name."
schema: ['create table 2fa_codes (id int, v int)']
steps:
- T1: {sql: "insert into 2fa_codes values (1, 1)"}
- T1: commit
