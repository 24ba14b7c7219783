package dev.lockstep.core.conflict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.core.database.SchemaModel;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DeadEntriesTest {

    private static final SchemaModel RULES = new SchemaModel(
            SchemaModel.Engine.INNODB,
            List.of(table("job", false, false), table("audited", true, false), table("stamped", false, true)),
            Set.of("sweep"),
            false);

    private static SchemaModel.Relation table(String name, boolean triggers, boolean derives) {
        return new SchemaModel.Relation(
                "shop", name, name, true, triggers, List.of(), Set.of("id", "state"), derives, "", List.of());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "delete from job where id = 1",
                "replace into job values (1, 0, 0)",
                "update job set state = 1 where id = 1",
                "/* take */ UPDATE job j SET j.tries = (select 1 from dual where 1 = 1), j.`state`=? WHERE id=?",
                "insert into job values (1, 0, 0) on duplicate key update state = 1",
                "insert into audited values (1, 0, 0)",
                "update stamped set tries = 1",
                "call sweep()",
                "select sweep()"
            })
    void theseCanLeaveSome(String sql) {
        assertThat(DeadEntries.leftBy(sql, RULES)).isTrue();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "select * from audited where state = 0 for update",
                "insert into job set id = 1, state = 0",
                "insert into stamped values (1, 0, 'delete')",
                "insert into job values (1, 0, 0) on duplicate key update tries = 1",
                "update job set tries = replace(tries, 1, 2) where state = 0 and id = 1",
                "update job a join job b on a.id = b.id set a.tries = 1",
                "commit",
                ""
            })
    void theseCannot(String sql) {
        assertThat(DeadEntries.leftBy(sql, RULES)).isFalse();
    }
}
