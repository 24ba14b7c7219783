package dev.lockstep.core.conflict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.sql.Clauses;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.Token;
import dev.lockstep.core.sql.WriteTargets;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Seeded, and bounded by count. {@code -Dstatements} asks for more. */
@Timeout(600)
class StatementFuzzTest {
    private static final int STATEMENTS = Integer.getInteger("statements", 10_000);
    private static final List<String> PIECES = List.of(
            "select~update~delete~insert into~from~t~u~set~where~a~=~<~1~and~or~for update~join~on~as~call~commit~;~,~.~(~)~?~??~??|~'~''~\"~`~\\~e~$$~$x$~$1~--~-- ~#~/*~*/~/*!~/*+~\n~\r~ ~ ~ ~ ~é~😀~\uD83D~\0"
                    .split("~", -1));
    private static final List<String> SOUND = List.of(
            "select a from t where a = ? for update",
            "update t set a = 'x' where a < 1",
            "delete from t where a = 1",
            "insert into t (a) values (?)");

    private final AccessAnalyzer analyzer = new AccessAnalyzer(new SchemaModel(
            SchemaModel.Engine.INNODB,
            List.of(new SchemaModel.Relation(
                    "shop", "t", "t", true, false, List.of(), Set.of("a"), false, "", List.of())),
            Set.of(),
            false));

    private static String text(int seed) {
        Random random = new Random(seed * 0x9E3779B97F4A7C15L);
        StringBuilder text = new StringBuilder(random.nextBoolean() ? SOUND.get(random.nextInt(SOUND.size())) : "");
        for (int left = 1 + random.nextInt(text.isEmpty() ? 30 : 3); left > 0; left--) {
            text.insert(
                    random.nextInt(text.length() + 1),
                    PIECES.get(random.nextInt(PIECES.size())) + (random.nextBoolean() ? " " : ""));
        }
        return text.toString();
    }

    @Test
    @Tag("slow")
    void anyTextIsDescribedWithNothingLostAndWhatIsInDoubtIsNeverTakenAsUnderstood() {
        int understood = 0;
        for (int seed = 0; seed < STATEMENTS; seed++) {
            String text = text(seed);
            SqlDescription sql = SqlDescription.of(text);
            Clauses clauses = sql.clauses();

            assertThat(sql.replacing(Token::text)).as(text).isEqualTo(text);
            assertThat(sql.without(Token.Kind.values()))
                    .as(text)
                    .hasSameSizeAs(text)
                    .matches(blank -> blank.isBlank());
            assertThat(clauses.tables()).as(text).allMatch(table -> text.contains(table.written()));
            assertThat(clauses.conditions()).as(text).allMatch(text::contains);
            assertThat(sql.words()).as(text).containsAll(clauses.comparedByOrder());
            assertThat(List.of(
                            sql.shape(),
                            sql.verb(),
                            sql.locking(),
                            sql.mayBeSeveral(),
                            clauses.assigned(),
                            WriteTargets.in(sql),
                            WriteTargets.calledIn(sql)))
                    .doesNotContainNull();
            AccessSet access = analyzer.read(text);
            boolean known = !access.equals(AccessSet.UNKNOWN) && !access.equals(AccessSet.ANYTHING);
            assertThat(known && (sql.ambiguous() || sql.mayBeSeveral()))
                    .as(text)
                    .isFalse();
            understood += known ? 1 : 0;
        }
        assertThat(understood).isGreaterThan(STATEMENTS / 100);
    }

    @Test
    void aDoubledQuestionMarkDoesNotShiftTheParametersAfterIt() {
        assertThat(analyzer.read("update t set b = (c ?? 'k') where a = ?"))
                .usingRecursiveComparison()
                .isEqualTo(analyzer.read("update t set b = (c = 'k') where a = ?"))
                .isNotEqualTo(AccessSet.UNKNOWN);
    }
}
