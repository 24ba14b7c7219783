package dev.lockstep.core.sql;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SqlDescriptionTest {
    private static long parameters(String sql) {
        return SqlDescription.of(sql).tokens().stream()
                .filter(token -> token.kind() == Token.Kind.PARAMETER)
                .count();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "select 'why?', 'it''s ?' from t where a = ?",
                "select \"a?\", `b?` from t where a = ?",
                "/* ? /* ? */ ? */ select ? -- ?",
                "select $$?$$, $x$ $$ ? $x$, ?",
                "select E'\\'?', ?",
                "select 1 from t where tags ?? 'a' and tags ??| ? and tags ??& '{}'"
            })
    void aQuestionMarkInQuotesOrACommentOrDoubledIsNoParameter(String sql) {
        assertThat(parameters(sql)).isOne();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '~',
            value = {
                "/* load Order */ SELECT 1|select",
                "((select 1) union (select 2))|select",
                "~-- select\n update t set a = 1~|update",
                "/* /* */ delete from t -- */ select 1|~~",
                "{call sweep()}|~~"
            })
    void theVerbIsTheFirstWordOfCodeOrNothingWhereServersDisagree(String sql, String verb) {
        assertThat(SqlDescription.of(sql).verb()).isEqualTo(verb);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "START TRANSACTION READ ONLY|BEGIN",
                "begin not atomic select 1; end|NONE",
                "/* done */ commit work;|COMMIT",
                "commit; delete from t|NONE",
                "rollback|ROLLBACK",
                "ROLLBACK TO SAVEPOINT \"a b\"|ROLLBACK_TO_SAVEPOINT",
                "release savepoint a|SAVEPOINT"
            })
    void transactionControlIsKnownByItsWholeForm(String sql, SqlDescription.Control control) {
        assertThat(SqlDescription.of(sql).control()).isEqualTo(control);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "select 1 from t FOR /* now */ UPDATE skip locked|EXCLUSIVE",
                "select 1 from t for no key update|EXCLUSIVE",
                "select 1 from t lock in share mode|SHARED",
                "select 1 from t where note = 'for update' -- for share|NONE"
            })
    void aLockClauseCountsOnlyAsCode(String sql, SqlDescription.Locking locking) {
        assertThat(SqlDescription.of(sql).locking()).isEqualTo(locking);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "select 'a\\' , 1",
                "select 1 # 2",
                "select 1--1",
                "select /*! 2, */ 1",
                "select $$a$$",
                "select 'open",
                "select /* /* */ */ 1"
            })
    void whatTheServersMayReadDifferentlyIsAmbiguous(String sql) {
        assertThat(SqlDescription.of(sql).ambiguous()).isTrue();
    }

    @Test
    void aVersionIsAssignedAndCheckedWhateverItsQuotes() {
        Clauses clauses = SqlDescription.of(
                        "update shop.`Item` set name = 'a = b', \"Version\"=? where id=? and `version` = ?")
                .clauses();

        assertThat(clauses.assigned()).containsExactlyInAnyOrder("name", "version");
        assertThat(clauses.checks("version")).isTrue();
        assertThat(clauses.checks("name")).isFalse();
        assertThat(clauses.tables()).containsExactly(new Clauses.TableName("item", "shop.`Item`"));
    }

    @Test
    void twoStatementsThatDifferInLiteralsAndCommentsHaveOneShape() {
        assertThat(SqlDescription.of("/* a */ update t1 set a = 'x'  where id = 17")
                        .shape())
                .isEqualTo(SqlDescription.of("/* b */ update t1 set a = 'y''s' where id = 4")
                        .shape())
                .isNotEqualTo(SqlDescription.of("/* a */ update t2 set a = 'x' where id = 17")
                        .shape());
    }

    @Test
    void aTextIsDescribedOnce() {
        assertThat(SqlDescription.of("select 1")).isSameAs(SqlDescription.of("select 1"));
    }
}
