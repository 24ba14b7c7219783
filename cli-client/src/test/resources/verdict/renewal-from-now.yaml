description: "Both add 30 days to a date that the given row took from the clock. One renewal is lost."
settings: {isolation: read-committed}
schema: ['create table sub (id int primary key, until_ datetime)']
given: [{sql: "insert into sub values (1, now() + interval 10 day)"}]
steps:
- T1: {sql: select until_ into @u from sub}
- T2: {sql: select until_ into @u from sub}
- T1: {sql: update sub set until_ = @u + interval 30 day}
- T1: commit
- T2: {sql: update sub set until_ = @u + interval 30 day}
- T2: commit
