description: "The placeholder in the function's body names a table, and the trigger deadlocks."
schema:
  - "create function touch_task() returns trigger language plpgsql as $$ begin update ${Task} set touches = touches + 1 where id = new.id; return new; end $$"
  - "create trigger touch after update on ${TaskResult} for each row execute function touch_task()"
given:
  - Task: {id: 1, name: a, touches: 0}
  - TaskResult: {id: 1, status: running}
steps:
  - Retry: {bulk: "update Task set name = 'retried' where id = 1"}
  - Finish: {find: TaskResult, id: 1, as: r}
  - Finish: {set: {r.status: passed}}
  - Finish: commit
  - Retry: {bulk: "update TaskResult set status = 'skipped' where id = 1"}
  - Retry: commit
