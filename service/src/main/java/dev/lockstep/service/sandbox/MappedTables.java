package dev.lockstep.service.sandbox;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.SqlError;
import dev.lockstep.core.text.Text;
import dev.lockstep.scenario.SqlText;
import dev.lockstep.service.mapping.Entities;
import dev.lockstep.service.transaction.CauseChain;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongSupplier;
import java.util.stream.Stream;

/** Makes the tables of a model's entities in a new sandbox, and keeps what went wrong with that. */
final class MappedTables {

    private static final int MOST_NOTES = 5;

    private final Map<String, String> unmade = new HashMap<>();
    private final List<String> notes = new ArrayList<>();
    private final Dialect dialect;
    private final Connection steward;

    /** The steward is in the schema, with auto-commit off. */
    MappedTables(Entities entities, Dialect dialect, Connection steward, String schema, LongSupplier sequenceStarts)
            throws SQLException {
        this.dialect = dialect;
        this.steward = steward;
        Entities.TableMaker migrations = entities.origin().migrations();
        if (migrations != null) {
            migrations.make(schema);
        }
        for (String statement : entities.ddl()) {
            String table = SqlText.words(statement).stream()
                    .skip(2)
                    .filter(word -> !word.matches("if|exists"))
                    .findFirst()
                    .map(Entities::plain)
                    .orElse("");
            if (migrations == null || Entities.isBuiltInTable(table)) {
                attempt(statement).ifPresent(reason -> {
                    String failure = "`" + statement + "` failed: " + reason;
                    if (statement.startsWith("create table ")) {
                        unmade.put(table, failure);
                        notes.add("The table " + table + " could not be made: " + reason);
                    } else if (unmade.keySet().stream().noneMatch(Entities.plain(statement)::contains)) {
                        notes.add(entities.withHint("The tables lack what this would have made: " + failure));
                    }
                });
            }
        }
        // Hibernate keeps blocks of ids in memory and uses them in any sandbox, so no two may overlap, or meet a given
        // id.
        for (String sequence : entities.sequences()) {
            attempt("alter sequence " + sequence + " restart with " + sequenceStarts.getAsLong())
                    .ifPresent(reason -> notes.add("The sequence " + sequence + " cannot be used: " + reason));
        }
    }

    private Optional<String> attempt(String statement) throws SQLException {
        try {
            dialect.schemas().defineOnEmptyTables(steward, statement);
            steward.commit();
            return Optional.empty();
        } catch (SQLException e) {
            if (dialect.read(e) == SqlError.UNAVAILABLE) {
                throw e;
            }
            steward.rollback();
            return Optional.of(new CauseChain(e, dialect).message());
        }
    }

    Optional<String> whyUnmade(String table) {
        return Optional.ofNullable(unmade.get(Entities.plain(table)));
    }

    List<String> notes() {
        return notes.size() <= MOST_NOTES
                ? notes
                : Stream.concat(
                                notes.stream().limit(MOST_NOTES),
                                Stream.of(Text.count(notes.size() - MOST_NOTES, "more statement")
                                        + " of the mapping's DDL failed."))
                        .toList();
    }
}
