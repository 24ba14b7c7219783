package dev.lockstep.testkit.internal.recording;

import static java.util.stream.Collectors.toCollection;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.Table;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.snapshot.Snapshot;
import dev.lockstep.core.sql.SqlDescription;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

/** The tables that a call reads and writes, and the statements with which it does. */
public record TableUse(Set<String> shapes, Set<String> named, Set<String> written) {
    private static final Pattern LIST = Pattern.compile("\\?(\\s*,\\s*\\?)++");

    public static TableUse of(Collection<SqlDescription> statements, Snapshot database) {
        List<SqlDescription> own = statements.stream()
                .filter(sql -> !sql.fetchesId() && sql.control() == SqlDescription.Control.NONE)
                .toList();
        return new TableUse(
                own.stream()
                        .map(sql -> LIST.matcher(sql.shape()).replaceAll("?"))
                        .collect(toCollection(TreeSet::new)),
                own.stream()
                        .flatMap(sql -> Footprint.named(sql, database.store()).stream())
                        .map(Table::name)
                        .collect(toSet()),
                own.stream()
                        .flatMap(sql -> database.footprint(sql.text()).tables().stream())
                        .collect(toSet()));
    }

    public boolean conflictsWith(TableUse other) {
        return !Collections.disjoint(written, other.written)
                || !Collections.disjoint(written, other.named)
                || !Collections.disjoint(named, other.written);
    }
}
