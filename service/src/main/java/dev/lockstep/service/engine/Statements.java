package dev.lockstep.service.engine;

import dev.lockstep.scenario.AttributePath;
import dev.lockstep.scenario.SqlText;
import dev.lockstep.scenario.Step;
import dev.lockstep.service.mapping.Parameters;
import dev.lockstep.service.mapping.Workspace;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.hibernate.Session;
import org.hibernate.engine.spi.SessionImplementor;
import org.hibernate.query.CommonQueryContract;

/** Sends the SQL and JPQL that a step has written out, with the values of its <code>${path}</code>s bound. */
record Statements(ScenarioRunner runner, Session session, Connection connection, Workspace workspace) {
    /** The query that the factory makes of the step's text, with its parameters set. */
    <Q extends CommonQueryContract> Q jpql(Step step, Function<String, Q> factory) {
        List<AttributePath> paths = new ArrayList<>();
        Q query = factory.apply(runner.jpql(SqlText.replaceTables(step.subject(), name -> {
            paths.add(AttributePath.parse(name));
            return ":lockstep" + paths.size();
        })));
        for (int i = 0; i < paths.size(); i++) {
            query.setParameter("lockstep" + (i + 1), new Parameters(workspace, runner.entities()).value(paths.get(i)));
        }
        return query;
    }

    /** On the transaction's connection, with no flush before it. An error becomes what a native query would throw. */
    void throughHibernate(StepTrace trace) {
        try {
            plain(trace);
        } catch (SQLException e) {
            var converter = session.unwrap(SessionImplementor.class).getExceptionConverter();
            throw converter.convert(converter.convert(e, "could not execute statement"));
        }
    }

    /** The same past Hibernate, which then does not mark the transaction if it fails. */
    void plain(StepTrace trace) throws SQLException {
        ScenarioRunner.NativeSql sql = runner.nativeSql(trace.step);
        // With no parameters it is not prepared, so that a question mark can be one of PostgreSQL's operators.
        try (Statement statement =
                sql.parameters().isEmpty() ? connection.createStatement() : connection.prepareStatement(sql.text())) {
            SqlRows.limit(statement);
            for (int i = 0; i < sql.parameters().size(); i++) {
                new Parameters(workspace, runner.entities())
                        .bind(
                                (PreparedStatement) statement,
                                i + 1,
                                sql.parameters().get(i),
                                session);
            }
            if (sql.parameters().isEmpty()
                    ? statement.execute(sql.text())
                    : ((PreparedStatement) statement).execute()) {
                try (ResultSet result = statement.getResultSet()) {
                    workspace.bind(trace.step.as(), null);
                    trace.rows = runner.sqlRows().read(result, first -> workspace.bind(trace.step.as(), first));
                }
            } else {
                trace.updated = (long) statement.getUpdateCount();
                workspace.bind(trace.step.as(), trace.updated);
            }
        }
    }
}
