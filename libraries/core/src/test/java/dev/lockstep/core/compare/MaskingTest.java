package dev.lockstep.core.compare;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class MaskingTest {
    private static final Instant NOON = Instant.parse("2030-05-01T12:00:00Z");
    private static final String A = "3f2b8c1e-77aa-4c09-9d53-0b6a1c2d9e10";
    private static final String B = "9a41d0c7-1e5f-4b62-8c3d-f07e5a6b4c21";
    private static final String C = "c58e2f90-b3d4-47a1-a6e8-21d9c0f7b532";
    private static final String D = "0d7c6b5a-49e8-4f30-b1c2-83a4e5d6f743";

    private final GeneratedValues generated = new GeneratedValues(new GeneratedValues.Given() {
        @Override
        public boolean isKey(ValuePath place) {
            return place.equals(column("id"));
        }
    });

    private static ValuePath column(String name) {
        return ValuePath.ofColumn("orders", name);
    }

    private static Observations.Fact row(Object... namesAndValues) {
        Map<String, Object> values = new LinkedHashMap<>();
        for (int i = 0; i < namesAndValues.length; i += 2) {
            values.put((String) namesAndValues[i], namesAndValues[i + 1]);
        }
        return new Observations.Fact(new Source.Stored("orders"), Value.of(values), false);
    }

    private static Observations at(Instant time, Observations.Fact... facts) {
        return new Observations(List.of(facts), Set.of(), time, time);
    }

    private static Observations left(Observations.Fact... facts) {
        return at(NOON, facts);
    }

    private boolean same(Observations one, Observations other) {
        return generated.compare(one, other).same();
    }

    @Test
    void nothingIsMaskedUntilItHasBeenSeenToVary() {
        assertThat(same(left(row("token", A)), left(row("token", B)))).isFalse();

        assertThat(generated.learn(left(row("token", C)), left(row("token", D))))
                .isEmpty();

        assertThat(same(left(row("token", A)), left(row("token", B)))).isTrue();
    }

    @Test
    void aTokenIsComparedByWhereItRecurs() {
        generated.learn(left(row("token", A), row("token", B)), left(row("token", C), row("token", D)));

        assertThat(same(left(row("token", A), row("token", A)), left(row("token", C), row("token", D))))
                .isFalse();
    }

    @Test
    void aUuidIsOneThingWhateverItsDigitsLookLike() {
        assertThat(ValueText.joined("12345678-1234-4234-8234-123456789012")).isOne();
    }

    @Test
    void anIdIsComparedByTheRowThatItNames() {
        generated.learn(
                left(row("id", 1, "who", "a", "parent", null), row("id", 2, "who", "b", "parent", 1)),
                left(row("id", 3, "who", "a", "parent", null), row("id", 4, "who", "b", "parent", 3)));
        Observations child = left(row("id", 5, "who", "a", "parent", null), row("id", 6, "who", "b", "parent", 5));

        assertThat(same(child, left(row("id", 8, "who", "a", "parent", null), row("id", 7, "who", "b", "parent", 8))))
                .isTrue();
        assertThat(same(child, left(row("id", 8, "who", "a", "parent", null), row("id", 7, "who", "b", "parent", 7))))
                .isFalse();
    }

    @Test
    void theOrderOfIdsCountsOnceAStatementAsksForIt() {
        generated.learn(left(row("id", 1, "who", "a")), left(row("id", 2, "who", "a")));
        Observations aFirst = left(row("id", 3, "who", "a"), row("id", 4, "who", "b"));
        Observations bFirst = left(row("id", 6, "who", "a"), row("id", 5, "who", "b"));
        assertThat(same(aFirst, bFirst)).isTrue();

        generated.keepOrder(column("id"));

        assertThat(same(aFirst, bFirst)).isFalse();
    }

    @Test
    void aTimeIsComparedByItsDistanceFromTheClock() {
        Instant later = NOON.plus(Duration.ofMinutes(1));
        generated.learn(at(NOON, row("due", "2030-05-01 12:00:00")), at(later, row("due", "2030-05-01 12:01:00")));
        Observations now = at(NOON, row("due", "2030-05-01 12:00:00"));

        assertThat(same(now, at(later, row("due", "2030-05-01 12:01:01")))).isTrue();
        assertThat(same(now, at(later, row("due", "2030-05-31 12:01:00")))).isFalse();
    }

    @Test
    void anAmountBesideATokenInOneTextStillCounts() {
        generated.learn(left(row("body", "ref " + A + " total 10")), left(row("body", "ref " + B + " total 10")));

        assertThat(same(left(row("body", "ref " + C + " total 10")), left(row("body", "ref " + D + " total 10"))))
                .isTrue();
        assertThat(same(left(row("body", "ref " + C + " total 10")), left(row("body", "ref " + D + " total 20"))))
                .isFalse();
    }

    @Test
    void aCountThatVariesIsNotExplainedAway() {
        assertThat(generated.learn(left(row("hits", 3)), left(row("hits", 4))))
                .containsExactly(new GeneratedValues.Unexplained(column("hits"), "3", "4"));
        assertThat(same(left(row("hits", 3)), left(row("hits", 4)))).isFalse();
    }

    @Test
    void aValueThatIsLeftOutStillDiffersFromNull() {
        generated.leaveOut(column("hits"));

        assertThat(same(left(row("hits", 3)), left(row("hits", 4)))).isTrue();
        assertThat(same(left(row("hits", 3)), left(row("hits", null)))).isFalse();
    }
}
