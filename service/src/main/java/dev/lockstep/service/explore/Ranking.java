package dev.lockstep.service.explore;

import static java.util.Objects.requireNonNull;

import dev.lockstep.result.Advice;
import dev.lockstep.result.Exploration;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.Step;
import dev.lockstep.scenario.Verb;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.LockMode;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.Versioning;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Puts safe settings in order, with the code that each needs: those with no failure first, and then the least intrusive.
 *
 * @param usual the server's default level, which takes no code at all
 */
record Ranking(Scenario scenario, Isolation usual) {
    static final Comparator<Settings> BY_NAME = Comparator.comparing(Settings::versioningOrNone)
            .thenComparing(Settings::lockModeOrNone)
            .thenComparing(Ranking::level)
            .thenComparing(Ranking::checksSnapshot);

    List<Advice.Safe> of(List<Exploration> explorations) {
        Comparator<Exploration> cheapestFirst = Comparator.<Exploration, Boolean>comparing(found -> found.failed() > 0)
                .thenComparingInt(found -> intrusion(found.settings()))
                .thenComparingDouble(found -> new BigDecimal(failed(found))
                        .divide(new BigDecimal(orders(found)), MathContext.DECIMAL64)
                        .doubleValue())
                .thenComparing(Exploration::settings, BY_NAME);
        List<Advice.Safe> safe = new ArrayList<>();
        List<Exploration> listed = new ArrayList<>();
        for (Exploration found : explorations.stream().sorted(cheapestFirst).toList()) {
            Settings settings = found.settings();
            List<Isolation> otherLevels = explorations.stream()
                    .map(Exploration::settings)
                    .filter(other -> !other.equals(settings)
                            && new Settings(level(settings), null, null, null)
                                    .or(other)
                                    .equals(settings))
                    .map(Ranking::level)
                    .sorted()
                    .toList();
            boolean redundant = safe.stream().anyMatch(simpler -> covers(simpler.settings(), settings))
                    && listed.stream().anyMatch(shown -> failsNoMore(shown, found));
            listed.addAll(redundant ? List.of() : List.of(found));
            safe.add(new Advice.Safe(
                    settings,
                    found.interleavings(),
                    found.waits(),
                    found.failed(),
                    found.failures(),
                    code(settings, found.failed() > 0),
                    otherLevels,
                    redundant,
                    found.exactCounts()));
        }
        return safe;
    }

    /**
     * A version costs least, and serializable most, because it changes every statement. Read-uncommitted comes after even
     * that: it is never a saving, and lets in dirty reads that this one scenario may not show.
     */
    private int intrusion(Settings settings) {
        int level = level(settings) == usual
                ? 0
                : switch (level(settings)) {
                    case READ_COMMITTED -> 1;
                    case REPEATABLE_READ -> 3;
                    case SERIALIZABLE -> 8;
                    case READ_UNCOMMITTED -> 16;
                };
        return level
                + (settings.versioningOrNone() == Versioning.NONE ? 0 : 2)
                + (settings.lockModeOrNone() == LockMode.NONE ? 0 : 4);
    }

    /** By number and by share, because settings differ in how many orders are possible. */
    private static boolean failsNoMore(Exploration shown, Exploration other) {
        return failed(shown).compareTo(failed(other)) <= 0
                && failed(shown).multiply(orders(other)).compareTo(failed(other).multiply(orders(shown))) <= 0;
    }

    private static BigInteger failed(Exploration found) {
        return found.exact("failed", found.failed());
    }

    private static BigInteger orders(Exploration found) {
        return found.exact("interleavings", found.interleavings());
    }

    /** Whether the second has every protection of the first, taking one kind of version for another. */
    private boolean covers(Settings simpler, Settings other) {
        return (simpler.versioningOrNone() == Versioning.NONE || other.versioningOrNone() != Versioning.NONE)
                && (simpler.lockModeOrNone() == LockMode.NONE || simpler.lockModeOrNone() == other.lockModeOrNone())
                && (level(simpler).compareTo(usual) <= 0 || level(simpler).compareTo(level(other)) <= 0)
                && (!checksSnapshot(simpler) || checksSnapshot(other));
    }

    private List<String> code(Settings settings, boolean fails) {
        List<String> code = new ArrayList<>();
        if (scenario.usesItem()) {
            code.addAll(
                    switch (settings.versioningOrNone()) {
                        case NONE -> List.of();
                        case INT -> List.of("@Version int version;");
                        case TIMESTAMP -> List.of("@Version Timestamp version;");
                        case TIMESTAMP_SECONDS -> List.of("@Version @Column(secondPrecision = 0) Timestamp version;");
                    });
        }
        if (settings.lockModeOrNone() != LockMode.NONE) {
            String mode = "LockModeType." + settings.lockModeOrNone().name();
            scenario.steps().stream()
                    .filter(Step::takesDefaultLockMode)
                    .map(step -> step.verb() == Verb.FIND
                            ? "em.find(" + step.subject() + ".class, id, " + mode + ")"
                            : "query.setLockMode(" + mode + ")")
                    .distinct()
                    .forEach(code::add);
        }
        if (level(settings) != usual) {
            code.add("connection.setTransactionIsolation(TRANSACTION_"
                    + level(settings).name() + ")");
        }
        if (checksSnapshot(settings)) {
            code.add("SET innodb_snapshot_isolation = ON");
        }
        return code.isEmpty()
                ? List.of(fails ? "// These are the defaults. The failures remain." : "// Nothing to change.")
                : code;
    }

    private static Isolation level(Settings settings) {
        return requireNonNull(settings.isolation());
    }

    private static boolean checksSnapshot(Settings settings) {
        return Boolean.TRUE.equals(settings.snapshotIsolation());
    }
}
