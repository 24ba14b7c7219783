package dev.lockstep.testkit.internal.report;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.SqlError;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.text.Text;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.spec.Amendment;
import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.trial.Tried;
import java.util.ArrayList;
import java.util.List;

/** Puts a remedy that has held into words, with what it costs. */
record TrialWords(RaceFinding finding) {
    String line(Tried tried) {
        String orders = Text.count(tried.played(), "order");
        List<String> costs =
                new ArrayList<>(tried.refusals().stream().map(TrialWords::cost).toList());
        tried.remaining()
                .ifPresent(harm -> costs.add(
                        harm == Violation.Damage.ERROR
                                ? "a call can still fail"
                                : "a call can still give an answer that no serial order has"));
        String outcome = !costs.isEmpty()
                ? "No data is lost, but " + String.join(", and ", costs) + "."
                : !tried.complete()
                        ? "Nothing goes wrong in " + orders + "."
                        : tried.skipped()
                                ? "Nothing goes wrong in any order (" + Text.number(tried.played()) + " played)."
                                : "Nothing goes wrong in any of " + orders + ".";
        return "Tried: " + change(tried.amendment()) + ". " + outcome
                + (tried.complete() ? "" : " Not every order was played.");
    }

    private static String cost(Reply.Failed failed) {
        return "one call fails with " + Tolerance.stateOf(failed.exception())
                + (failed.error() == SqlError.DUPLICATE_KEY
                        ? " and has to handle the duplicate"
                        : " and needs a retry");
    }

    private String change(Amendment amendment) {
        if (amendment instanceof Amendment.LockedReads locked) {
            List<TraceEvent.Sent> reads = finding.trace()
                    .sent()
                    .filter(step -> locked.shapes().contains(step.sql().shape()))
                    .toList();
            List<String> places =
                    new ArrayList<>(reads.stream().map(this::place).distinct().toList());
            locked.shapes().stream()
                    .sorted()
                    .filter(shape ->
                            reads.stream().noneMatch(read -> read.sql().shape().equals(shape)))
                    .forEach(shape -> places.add("'" + ResultWords.cut(HibernateAliases.dropFrom(shape), 80) + "'"));
            String clauses = locked.shapes().stream()
                    .map(shape -> locked.clause(SqlDescription.of(shape)))
                    .distinct()
                    .sorted()
                    .collect(joining(" or "));
            return clauses + " on the " + (places.size() == 1 ? "read " : "reads ") + Text.list(places);
        }
        return amendment instanceof Amendment.UniqueKey key
                ? "a unique key on " + key.table().name()
                        + key.columns().stream().map(Table.Column::name).collect(joining(", ", " (", ")"))
                : ((Amendment.Isolation) amendment).name().replace(' ', '-');
    }

    private String place(TraceEvent.Sent read) {
        return finding.trace()
                .lineOf(read)
                .map(frame -> "at " + frame.getFileName() + ":" + frame.getLineNumber())
                .orElse("in step " + read.number());
    }
}
