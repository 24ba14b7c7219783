package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.conflict.EffectLog;
import dev.lockstep.core.jdbc.BatchForm;
import dev.lockstep.core.jdbc.InterceptedConnection;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.Step;
import dev.lockstep.scenario.Verb;
import dev.lockstep.settings.Settings;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Stands between a unit's session and its connection: it holds each statement at the gate, and logs what it does. */
final class LaneListener implements InterceptedConnection.Listener {

    /** Hears of each statement before it is sent. */
    interface Sender {
        /** False for fetching a block of ids, which only some plays have to. */
        boolean sending(SentStatement statement);
    }

    private final int unit;
    private final int isolation;
    private final Sender sender;
    private final @Nullable EffectLog log;

    LaneListener(int unit, Settings settings, Sender sender, @Nullable EffectLog log) {
        this.unit = unit;
        this.isolation = requireNonNull(settings.isolation()).jdbcLevel();
        this.sender = sender;
        this.log = log;
    }

    /** The server runs the entries of a batch one by one, and others can come between them. */
    @Override
    public BatchForm formOf(Statement target, List<SentStatement> entries, boolean repeatable) {
        return repeatable ? BatchForm.STOPS : BatchForm.WHOLE;
    }

    @Override
    public @Nullable Object execute(
            Statement target, String method, List<SentStatement> sent, InterceptedConnection.Call call)
            throws SQLException {
        if (method.equals("executeQuery")) {
            target.setMaxRows(Scenario.MOST_ROWS + 1);
        }
        boolean counts = false;
        for (SentStatement statement : sent) {
            counts |= sender.sending(statement);
        }
        if (log == null || !counts) {
            return call.proceed();
        }
        log.sends(unit, unit, sent, isolation, false);
        return log.answer(unit, target, call);
    }

    /** A step begins, or goes on with this statement. Hibernate hands out ids from memory, in the order of the moves. */
    void noteStep(Step step, String sql) {
        if (log == null) {
            return;
        }
        if (step.verb() == Verb.PAUSE) {
            log.unknown();
        } else if (step.verb() == Verb.PERSIST
                || step.verb() == Verb.MERGE
                || (!step.verb().isSql() && SqlDescription.of(sql).verb().equals("insert"))) {
            log.drawsId();
        }
    }

    void ends(boolean commits) {
        if (log != null) {
            log.ends(unit, commits);
        }
    }
}
