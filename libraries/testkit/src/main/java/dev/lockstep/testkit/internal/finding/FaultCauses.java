package dev.lockstep.testkit.internal.finding;

import dev.lockstep.testkit.internal.spec.FaultKind;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent.OutsideEffect;
import dev.lockstep.testkit.internal.trace.TraceEvent.Sent;
import dev.lockstep.testkit.internal.trace.TraceEvent.Struck;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads from a trace what a fault has left half done, or has had done twice. */
final class FaultCauses {
    private final Violation violation;
    private final Trace trace;
    private final Struck fault;
    private final int call;
    private final Work here;

    /** What the call does in a serial order, if the violation was found by one. */
    private final Optional<Work> serially;

    /** What a call and its tasks have made last. */
    private record Work(List<Trace.Commit> commits, List<OutsideEffect> effects) {
        static Work of(Trace trace, int call) {
            return new Work(
                    trace.active().stream()
                            .filter(worker -> trace.workers().root(worker) == call)
                            .flatMap(worker -> trace.commits(worker).stream())
                            .sorted(Comparator.comparing(commit -> commit.end().number()))
                            .toList(),
                    trace.all(OutsideEffect.class)
                            .filter(effect -> trace.workers().root(effect.call()) == call)
                            .toList());
        }

        long times(Sent write) {
            return commits.stream()
                    .flatMap(commit -> commit.writes().stream())
                    .filter(other -> isAlike(write, other))
                    .count();
        }

        long times(OutsideEffect effect) {
            return effects.stream()
                    .filter(other -> other.name().equals(effect.name()))
                    .count();
        }
    }

    private FaultCauses(Violation violation, Struck fault) {
        this.violation = violation;
        this.trace = violation.trace();
        this.fault = fault;
        this.call = trace.workers().root(fault.call());
        this.here = Work.of(trace, call);
        this.serially = violation.differences().stream()
                .filter(difference -> difference.order().contains(call))
                .map(difference -> Work.of(difference.serial(), call))
                .max(Comparator.comparing(work -> work.commits.size() + work.effects.size()));
    }

    /** For a trace with a fault. Of several, the last is the one without which the search found nothing. */
    static Cause of(Violation violation, Optional<StaleReads.Basis> stale) {
        List<Struck> faults = new ArrayList<>(violation.trace().faults());
        Collections.reverse(faults);
        return faults.stream()
                .flatMap(fault -> new FaultCauses(violation, fault).find().stream())
                .findFirst()
                .or(() -> stale.map(basis -> new Cause.StaleAfterFault(faults.get(0), basis.read(), basis.write())))
                .orElse(new Cause.UnexplainedFault(faults.get(0)));
    }

    private Optional<Cause> find() {
        return partRetried()
                .or(this::effectTwice)
                .or(this::doneTwice)
                .or(this::sequelLost)
                .or(this::effectAlone)
                .or(this::halfDone)
                .or(this::misread)
                .or(this::swallowed);
    }

    private static boolean isAlike(Sent one, Sent other) {
        return one.sql().shape().equals(other.sql().shape());
    }

    private Stream<Trace.Commit> commits(boolean beforeFault) {
        return here.commits.stream().filter(commit -> (commit.end().number() < fault.number()) == beforeFault);
    }

    private Optional<Sent> lastCommitBefore() {
        return commits(true).map(Trace.Commit::end).reduce((earlier, later) -> later);
    }

    private Stream<OutsideEffect> effectsBefore() {
        return here.effects.stream().filter(effect -> effect.number() < fault.number());
    }

    private Optional<Cause> partRetried() {
        List<Sent> open = new ArrayList<>();
        for (Sent step : trace.sentBy(fault.call()).stream()
                .filter(each -> each.number() < fault.number())
                .toList()) {
            if (step.endsTransaction()) {
                open.clear();
            } else if (step.mayHaveChanged()) {
                open.add(step);
            }
        }
        return commits(false)
                .filter(commit ->
                        commit.end().call() == fault.call() && !trace.fates().wasRetried(call))
                .findFirst()
                .flatMap(commit -> open.stream()
                        .filter(lost -> here.times(lost)
                                < serially.map(work -> work.times(lost)).orElse(1L))
                        .findFirst()
                        .map(lost -> new Cause.PartRetried(fault, lost, commit.end())));
    }

    private Optional<Cause> doneTwice() {
        return commits(true)
                .<Cause>flatMap(first -> first.writes().stream()
                        .filter(write -> here.times(write)
                                > serially.map(work -> work.times(write)).orElse(1L))
                        .flatMap(write -> commits(false)
                                .filter(again -> again.writes().stream().anyMatch(other -> isAlike(write, other))))
                        .map(again -> new Cause.DoneTwice(
                                fault,
                                first.end(),
                                again.end(),
                                commits(true).count() >= commits(false).count())))
                .findFirst();
    }

    /** Where the rows were written twice as well, a key for the whole request mends both. */
    private Optional<Cause> effectTwice() {
        return effectsBefore()
                .filter(effect -> here.times(effect)
                                > serially.map(work -> work.times(effect)).orElse(1L)
                        && doneTwice().isEmpty())
                .filter(effect -> violation.differences().isEmpty()
                        || violation.differences().stream()
                                .anyMatch(difference -> difference.effect().isPresent()))
                .<Cause>flatMap(effect -> here.effects.stream()
                        .filter(again ->
                                again.number() > fault.number() && again.name().equals(effect.name()))
                        .map(again -> new Cause.EffectTwice(fault, effect, again)))
                .findFirst();
    }

    /** The first transaction of the serial order that has no match here. */
    private Optional<Trace.Commit> missingCommit() {
        return serially.flatMap(work -> work.commits.stream()
                .filter(commit -> commit.writes().stream().anyMatch(write -> here.times(write) < work.times(write)))
                .findFirst());
    }

    private Optional<Cause> sequelLost() {
        Optional<String> effect = serially.flatMap(work -> work.effects.stream()
                        .filter(each -> here.times(each) < work.times(each))
                        .findFirst())
                .map(OutsideEffect::name);
        boolean lost =
                missingCommit().map(commit -> commit.end().call() != call).orElse(effect.isPresent());
        return lastCommitBefore().filter(commit -> lost).map(commit -> new Cause.SequelLost(fault, commit, effect));
    }

    private Optional<Cause> effectAlone() {
        int since = lastCommitBefore().map(Sent::number).orElse(0);
        return effectsBefore()
                .filter(effect -> effect.number() > since
                        && (serially.isEmpty()
                                ? commits(false).findAny().isEmpty()
                                : missingCommit().isPresent()))
                .findFirst()
                .map(effect -> new Cause.EffectAlone(fault, effect));
    }

    /** With no serial order to tell, a transaction is missing if the fault has rolled one back. */
    private Optional<Cause> halfDone() {
        boolean missing = serially.isPresent()
                ? missingCommit().isPresent()
                : fault.fault() != FaultKind.COMMIT_REPLY_LOST
                        && commits(false).findAny().isEmpty()
                        && trace.sentBy(fault.call()).stream()
                                .anyMatch(step -> step.footprint().writes()
                                        && step.number()
                                                > lastCommitBefore()
                                                        .map(Sent::number)
                                                        .orElse(0));
        return lastCommitBefore().filter(commit -> missing).map(commit -> new Cause.HalfDone(fault, commit));
    }

    private Optional<Cause> misread() {
        return lastCommitBefore()
                .filter(commit -> fault.fault() == FaultKind.COMMIT_REPLY_LOST)
                .map(commit -> new Cause.CommitMisread(fault, commit));
    }

    private Optional<Cause> swallowed() {
        return Optional.<Cause>of(new Cause.FaultSwallowed(fault))
                .filter(cause -> violation.kind() == Violation.Kind.ANOMALY
                        && here.commits.isEmpty()
                        && trace.fates().isCompared(call)
                        && fault.fault() != FaultKind.CRASH);
    }
}
