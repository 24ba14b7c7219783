package dev.lockstep.testkit.internal.report;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.lockstep.core.compare.RowDifference;
import dev.lockstep.core.compare.Source;
import dev.lockstep.core.compare.Value;
import dev.lockstep.core.text.Rows;
import dev.lockstep.core.text.Text;
import dev.lockstep.testkit.internal.finding.Cause;
import dev.lockstep.testkit.internal.finding.Difference;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.Fates;
import dev.lockstep.testkit.internal.trace.Hang;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.Wait;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Says what went wrong, in values. */
final class Headline {
    private static final String SERIALLY = "; run one after the other, ";
    private static final int MOST_ORDERS = 3;
    private static final int MOST_LINES = 3;
    private static final int LONGEST_ROWS = 100;
    private static final int LONGEST_PART = 160;

    /** How a table ends here, and how in a serial order. */
    private record TableWords(String table, String here, String serially) {}

    private final RaceFinding finding;
    private final Trace trace;
    private final List<Integer> all;
    private final List<Integer> kept;
    private final List<Difference> differences;
    private final ResultWords words;

    Headline(RaceFinding finding) {
        this.words = new ResultWords(finding.violation());
        this.finding = finding;
        this.trace = finding.trace();
        this.all = trace.outcomes().keySet().stream().sorted().toList();
        this.kept = finding.violation().kept();
        this.differences = finding.violation().differences();
    }

    /** The harm first, and then what else differs. */
    List<String> sentences() {
        if (finding.violation().kind() == Violation.Kind.ANOMALY && finding.cause() instanceof Cause.OfFault cause) {
            return afterFault(cause);
        }
        List<String> sentences = new ArrayList<>(ofKind());
        trace.faults().stream()
                .findFirst()
                .ifPresent(fault -> sentences.set(0, "after " + FaultWords.named(fault) + ", " + sentences.get(0)));
        return sentences;
    }

    private List<String> afterFault(Cause.OfFault cause) {
        String serially = "; with no fault, ";
        Difference nearest = differences.get(0);
        List<Integer> differing = kept.stream()
                .filter(trace.fates()::isCompared)
                .filter(this::givesOtherwise)
                .toList();
        Optional<String> inRows = rowsSentence(serially).filter(sentence -> harmsData() || differing.isEmpty());
        String harm = inRows.or(() -> differing.stream()
                        .findFirst()
                        .map(call -> results(trace, List.of(call)) + serially + "it " + serially(nearest, call) + "."))
                .or(this::taskSentence)
                .orElse("no serial order gives both these results and these rows.");
        int call = trace.workers().root(cause.fault().call());
        Fates fates = trace.fates();
        String ending = words.past(trace.outcome(call));
        return List.of(
                new FaultWords(finding).harm(cause) + harm,
                fates.wasRetried(call)
                        ? finding.name(call) + " was made again, and " + ending
                                + ". It has to have happened exactly once."
                        : finding.name(call) + " " + ending + ", so it has to have happened "
                                + (fates.isCompared(call)
                                        ? kept.contains(call) ? "exactly once." : "not at all."
                                        : "wholly or not at all."));
    }

    private List<String> ofKind() {
        List<String> sentences = switch (finding.violation().kind()) {
            case HANG -> hang(trace.hang().orElseThrow());
            case INVARIANT -> invariant(trace.broken().orElseThrow());
            case FAILURE ->
                Stream.concat(
                                finding.violation().failed().stream()
                                        .limit(MOST_LINES - 1)
                                        .map(call -> finding.name(call) + " " + words.past(trace.outcome(call))
                                                + (failsSerially(call)
                                                        ? ", and nobody caught that."
                                                        : SERIALLY + "it does not.")),
                                rowsSentence(SERIALLY).filter(sentence -> harmsData()).stream())
                        .toList();
            case ANOMALY ->
                finding.violation().repeated()
                        ? List.of(
                                rowsSentence("; with one of the calls alone, ")
                                        .orElse("the calls leave other rows than one of them alone."),
                                "The calls are copies of one request, and " + results(trace, all) + ".")
                        : anomaly();
        };
        return sentences.stream().limit(MOST_LINES).toList();
    }

    private boolean failsSerially(int worker) {
        return trace.workers().isTask(worker)
                && differences.stream()
                        .allMatch(difference ->
                                difference.serial().failure(worker).isPresent());
    }

    /** The first task that returned otherwise, if the tasks' results differ from those of every serial order. */
    private Optional<String> taskSentence() {
        Trace serial = differences.get(0).serial();
        return trace.tasks().keySet().stream()
                .filter(task -> differences.stream().allMatch(Difference::inTasks)
                        && serial.tasks().containsKey(task)
                        && !serial.outcome(task)
                                .detail()
                                .equals(trace.outcome(task).detail()))
                .findFirst()
                .map(task -> finding.name(task) + " returned "
                        + trace.outcome(task).detail().orElse("null") + SERIALLY + "it returns "
                        + serial.outcome(task).detail().orElse("null") + ".");
    }

    /** A status says less of the harm than a value of the application's own does. */
    private boolean answersOverHttp() {
        return trace.outcomes().values().stream().anyMatch(outcome -> outcome.status() > 0);
    }

    private boolean harmsData() {
        return finding.violation().harm() == Violation.Damage.DATA;
    }

    private List<String> hang(Hang hang) {
        Stream<String> loops = hang.loops().stream()
                .map(loop -> finding.name(loop.call()) + " repeats "
                        + (loop.steps().size() == 1 ? "step " : "steps ")
                        + Text.list(loop.steps().stream().map(String::valueOf).toList()) + " for ever");
        String stuck =
                Stream.concat(hang.calls().stream().map(this::waits), loops).collect(joining("; "));
        return hang.loops().isEmpty()
                ? List.of("no call can move: " + stuck + ".")
                : List.of(
                        stuck + ", and no call is left that could end that.",
                        ResultWords.cut(
                                trace.sent()
                                        .filter(step ->
                                                hang.loops().get(0).steps().contains(step.number()))
                                        .map(step -> HibernateAliases.dropFrom(
                                                step.sql().shape()))
                                        .collect(joining("; ", "What repeats: ", "")),
                                LONGEST_PART));
    }

    private String waits(Hang.Stuck stuck) {
        String holders;
        if (stuck.holders().isEmpty()) {
            holders = "";
        } else if (stuck.cause().kind() == Wait.Kind.POOL) {
            holders = stuck.holders().contains(stuck.call())
                    ? " while it holds one"
                    : ", which " + names(stuck.holders()) + " emptied";
        } else {
            holders = " that " + (stuck.selfLocked() ? "its own other transaction" : names(stuck.holders())) + " holds";
        }
        return finding.name(stuck.call()) + " waits for "
                + (stuck.cause().kind() == Wait.Kind.DATABASE
                        ? "a database lock"
                        : stuck.cause().what()) + holders;
    }

    private List<String> invariant(Trace.Broken broken) {
        String message = requireNonNullElse(broken.thrown().getMessage(), "")
                .replaceAll("\\s+", " ")
                .strip();
        String reason = broken.thrown() instanceof AssertionError && !message.isEmpty()
                ? message
                : broken.thrown().getClass().getSimpleName() + " " + message;
        return List.of(
                "'" + broken.invariant() + "' is broken"
                        + (trace.serialOrder().isPresent() ? ", even with the calls run one after the other" : "")
                        + ": " + ResultWords.cut(reason.strip(), LONGEST_PART),
                "In that order, " + results(trace, all) + ".");
    }

    private List<String> anomaly() {
        List<String> sentences = new ArrayList<>();
        List<Integer> tolerated = RowDifference.without(all, kept);
        String serially = tolerated.isEmpty() ? SERIALLY : "; without " + names(tolerated) + ", ";
        boolean inResults = differences.stream().allMatch(Difference::inResults);
        List<Integer> later = kept.stream()
                .filter(trace.workers()::runsAfterwards)
                .filter(this::givesOtherwise)
                .toList();
        if (inResults && !later.isEmpty()) {
            sentences.add(results(trace, later) + " when the calls had ended" + serially + "it "
                    + serially(differences.get(0), later.get(0)) + ".");
        } else if (inResults) {
            sentences.add(results(trace, kept) + serially + serialResults() + ".");
        }
        rowsSentence(serially)
                .ifPresent(
                        sentence -> sentences.add(harmsData() && answersOverHttp() ? 0 : sentences.size(), sentence));
        taskSentence().ifPresent(sentences::add);
        if (sentences.isEmpty()) {
            sentences.add(results(trace, kept) + ", and no serial order gives both that and these rows.");
            differences.stream().limit(MOST_LINES - 1).map(this::inOrder).forEach(sentences::add);
        } else if (tolerated.isEmpty()
                && !inResults
                && (kept.size() > 1 || trace.outcome(kept.get(0)).detail().isPresent())) {
            sentences.add("Yet " + results(trace, kept) + ".");
        }
        tolerated.forEach(call -> sentences.add(finding.name(call) + " " + words.past(trace.outcome(call))
                + ". That is tolerated only if it leaves nothing behind."));
        return sentences;
    }

    private boolean givesOtherwise(int call) {
        int at = kept.indexOf(call);
        return differences.stream()
                .allMatch(difference -> !difference
                        .results()
                        .here()
                        .get(at)
                        .equals(difference.results().serially().get(at)));
    }

    /** Empty unless the rows differ from those of every serial order. */
    private Optional<String> rowsSentence(String serially) {
        List<Optional<TableWords>> tables =
                differences.stream().map(Headline::rows).distinct().toList();
        return tables.get(0)
                .filter(first -> tables.stream().allMatch(Optional::isPresent))
                .map(first -> first.table + " " + first.here + serially + "it " + first.serially
                        + (tables.size() == 1 ? "" : " (in the order " + order(differences.get(0)) + ")") + ".");
    }

    private String inOrder(Difference difference) {
        return "In the order " + order(difference) + ": "
                + rows(difference)
                        .filter(rows -> !difference.inResults())
                        .map(rows -> rows.table + " " + rows.serially + ", where here " + rows.table + " " + rows.here)
                        .orElse(results(difference.serial(), kept))
                + ".";
    }

    private String results(Trace execution, List<Integer> calls) {
        List<String> endings =
                calls.stream().map(call -> words.past(execution.outcome(call))).toList();
        if (calls.size() > 1 && Set.copyOf(endings).size() == 1) {
            String who = calls.size() < all.size()
                    ? names(calls)
                    : calls.stream().anyMatch(trace.workers()::runsAfterwards)
                            ? names(calls)
                            : calls.size() == 2
                                    ? (execution.outcome(calls.get(0)).status() > 0 ? "both" : "both calls")
                                    : "all " + calls.size() + " calls";
            return who + " " + endings.get(0) + normally(execution.outcome(calls.get(0)));
        }
        return calls.isEmpty()
                ? "every call failed"
                : Text.list(IntStream.range(0, calls.size())
                        .mapToObj(i -> finding.name(calls.get(i)) + " " + endings.get(i))
                        .toList());
    }

    /** What the calls give one after the other, in a few words where it is the same in every order but for who gets what. */
    private String serialResults() {
        List<Object> here = List.copyOf(words.told(differences.get(0).results().here()));
        List<Object> first = List.copyOf(words.told(differences.get(0).results().serially()));
        boolean agreed = differences.stream()
                .allMatch(difference -> RowDifference.without(
                                List.<Object>copyOf(
                                        words.told(difference.results().serially())),
                                first)
                        .isEmpty());
        List<Object> others = RowDifference.without(first, here);
        if (agreed && Set.copyOf(here).size() == 1 && others.size() == 1) {
            return "one " + serially(differences.get(0), kept.get(first.indexOf(others.get(0))));
        }
        return differences.stream()
                .limit(agreed ? 1 : 2)
                .map(difference -> Text.list(difference.ran().stream()
                        .map(call -> finding.name(call) + " " + serially(difference, call))
                        .toList()))
                .collect(joining("; or "));
    }

    private String serially(Difference difference, int call) {
        CallOutcome outcome = difference.serial().outcome(call);
        return words.present(outcome) + normally(outcome);
    }

    private static String normally(CallOutcome outcome) {
        return outcome instanceof CallOutcome.Returned && outcome.detail().isEmpty() ? " normally" : "";
    }

    private static Optional<TableWords> rows(Difference difference) {
        return difference.rows().map(table -> {
            Difference.Changes here = table.changes().here();
            Difference.Changes serially = table.changes().serially();
            if (table.table() instanceof Source.Irreversible) {
                return effect(table.table(), here.added(), serially.added());
            }
            if (here.beside(serially).size() != serially.beside(here).size()) {
                return new TableWords(table.table().toString(), growth(here), growth(serially));
            }
            RowDifference row = RowDifference.between(here.beside(serially), serially.beside(here), true)
                    .orElseThrow();
            return new TableWords(
                    table.table().toString(), "ends with " + row.ours() + row.row(), "ends with " + row.theirs());
        });
    }

    private static TableWords effect(Source effect, List<Map<String, Value>> here, List<Map<String, Value>> serially) {
        String name = "the effect " + effect;
        if (here.size() != serially.size()) {
            return new TableWords(name, happens(here.size()), happens(serially.size()));
        }
        RowDifference row = RowDifference.between(here, serially, false).orElseThrow();
        return new TableWords(name, "happens with " + row.ours(), "happens with " + row.theirs());
    }

    private static String happens(int times) {
        return times == 0
                ? "does not happen"
                : "happens " + (times == 1 ? "once" : times == 2 ? "twice" : times + " times");
    }

    private static String growth(Difference.Changes changes) {
        int gain = changes.added().size() - changes.removed().size();
        String count = gain == 0
                ? "keeps its number of rows"
                : (gain > 0 ? "gains " : "loses ") + Text.count(Math.abs(gain), "row");
        return gain > 1 && changes.removed().isEmpty() && gain <= MOST_ORDERS
                ? count + " (" + ResultWords.cut(Rows.rows(changes.added()), LONGEST_ROWS) + ")"
                : count;
    }

    private String order(Difference difference) {
        return difference.order().stream().map(finding::name).collect(joining(", "));
    }

    private String names(List<Integer> calls) {
        return Text.list(calls.stream().map(finding::name).toList());
    }
}
