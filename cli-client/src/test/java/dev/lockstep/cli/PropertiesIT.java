package dev.lockstep.cli;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.cli.support.Served;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.StepResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.settings.Database;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.Versioning;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

/** What must hold of any scenario, tried on made-up ones. */
class PropertiesIT {
    private static final String GIVEN = "given: [{Item: {id: 1, amount: 10}}, {Item: {id: 2, amount: 20}}]\nsteps:\n";

    @Property(seed = "20261220", tries = 80)
    void aSerialScheduleIsAlwaysSafe(
            @ForAll("jpaTransactions") List<List<String>> units,
            @ForAll Isolation isolation,
            @ForAll Versioning versioning,
            @ForAll Database database) {
        StringBuilder yaml = new StringBuilder(GIVEN);
        for (int unit = 0; unit < units.size(); unit++) {
            for (String step : units.get(unit)) {
                yaml.append("- T" + unit + ": " + step + "\n");
            }
        }
        RunResult run = Served.shared(database).play(yaml.toString(), new Settings(isolation, versioning, null, null));
        assertThat(run.verdict()).as(yaml + run.explanation().text()).isEqualTo(Verdict.SAFE);
        assertThat(run.steps()).noneMatch(StepResult::waited);
    }

    @Property(seed = "20261220", tries = 120)
    void soIsAnyScheduleOfPlainSqlAtSerializable(
            @ForAll("sqlTransactions") List<List<String>> units, @ForAll long shuffle, @ForAll Database database) {
        List<Integer> turns = new ArrayList<>();
        IntStream.range(0, units.size())
                .forEach(
                        unit -> turns.addAll(Collections.nCopies(units.get(unit).size(), unit)));
        Collections.shuffle(turns, new Random(shuffle));
        List<Iterator<String>> steps = units.stream().map(List::iterator).toList();
        String yaml = turns.stream()
                .map(unit -> "- T" + unit + ": " + steps.get(unit).next() + "\n")
                .collect(joining("", GIVEN, ""));
        RunResult run = Served.shared(database).play(yaml, new Settings(Isolation.SERIALIZABLE, null, null, null));
        assertThat(run.verdict()).as(yaml + run.explanation().text()).isEqualTo(Verdict.SAFE);
    }

    @Provide
    Arbitrary<List<List<String>>> jpaTransactions() {
        return transactions(
                List.of("{find: Item, id: 1, as: a}"),
                "{find: Item, id: %d, as: a}",
                "{add: {a.amount: %d}}",
                "{set: {a.data: text %d}}",
                "{persist: Item, values: {amount: %d}}",
                "{query: from Item where amount > %d}",
                "{query: select sum(amount) from Item}",
                "{bulk: update Item set amount = amount * 2 where id = %d}",
                "{refresh: a}",
                "{read: a}",
                "flush");
    }

    @Provide
    Arbitrary<List<List<String>>> sqlTransactions() {
        return transactions(
                List.of(),
                "{sql: 'select amount from ${Item} where id = %d'}",
                "{sql: 'select sum(amount) from ${Item}'}",
                "{sql: 'update ${Item} set amount = amount * 2 + 1 where id = %d'}",
                "{sql: 'update ${Item} set amount = %1$d where id = %1$d'}");
    }

    private static Arbitrary<List<List<String>>> transactions(List<String> opening, String... templates) {
        Arbitrary<String> step = Combinators.combine(
                        Arbitraries.of(templates), Arbitraries.integers().between(1, 2))
                .as(String::formatted);
        return Combinators.combine(
                        step.list().ofMinSize(1).ofMaxSize(4), Arbitraries.of("commit", "commit", "commit", "rollback"))
                .as((steps, end) -> Stream.of(opening, steps, List.of(end))
                        .flatMap(List::stream)
                        .toList())
                .list()
                .ofMinSize(2)
                .ofMaxSize(4);
    }
}
