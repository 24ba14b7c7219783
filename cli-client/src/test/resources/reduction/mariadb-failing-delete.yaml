description: Each DELETE that fails adds to InnoDB's count of rows, and the plan of the select depends on that.
settings: {isolation: serializable}
schema:
- create table team (id int primary key, code int unique, size int, note int)
- create index by_size on team (size)
- create table player (id int primary key, team_id int, score int, foreign key (team_id) references team (id))
given:
- sql: insert into team values (1, 10, 1, 0), (2, 20, 2, 0), (4, 40, 4, 0)
- sql: insert into player values (1, 1, 0), (2, 2, 0), (4, 2, 0)
steps:
- T0: {sql: 'select id from team where size >= 2 order by id for update'}
- T0: {sql: 'delete from team where id = 3'}
- T0: {sql: 'update team set note = note + 1 where id = 1 and size = 4'}
- T0: commit
- T1: {jdbc: 'select id from team where size >= 3 order by id for update', catch: true}
- T1: {sql: 'update team set note = note + 3 where size = 1'}
- T1: {sql: 'delete from team where id = 2'}
- T1: commit
