package dev.lockstep.core.sql;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WriteTargetsTest {
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "insert low_priority ignore into `a b`.T (n) select n from c.d|a b.t",
                "insert into t values (1) on duplicate key update n = 1|.t",
                "insert into t values (1) on conflict (id) do update set n = 1|.t",
                "select replace(a, 'x', 'y') from t for update|",
                "update a.t x join b.t y on x.id = y.id set y.n = x.n|b.t",
                "update a.t, b.u set n = 1|a.t b.u",
                "update t set n = (select n from b.u) from b.v|.t",
                "delete x from a.t x join b.u on x.id = u.id|a.t",
                "delete from t using b.u where t.id = u.id|.t",
                "with gone as (delete from a.t returning *) insert into b.u select * from gone|a.t b.u",
                "if n > 0 then update a.t set n = 0; end if|a.t",
                "truncate table a.t, u|a.t .u",
                "load data infile 'f' into table a.t|a.t",
                "drop table if exists a.t|a.t"
            })
    void theTablesThatAreWrittenAndNotThoseThatAreRead(String sql, String tables) {
        assertThat(WriteTargets.in(SqlDescription.of(sql)).stream()
                        .map(target ->
                                target.table().schema() + "." + target.table().name())
                        .collect(joining(" ")))
                .isEqualTo(requireNonNullElse(tables, ""));
    }
}
