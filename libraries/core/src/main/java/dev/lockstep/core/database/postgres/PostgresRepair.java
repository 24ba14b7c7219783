package dev.lockstep.core.database.postgres;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.Journals;
import dev.lockstep.core.database.RowWriter;
import dev.lockstep.core.database.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/** The SQL that repairs one table. A row that keeps its key is updated, since deleting it could cascade. */
record PostgresRepair(PostgresWork work, RowWriter.Repair repair, Function<List<Long>, String> ids) {
    private Table table() {
        return repair.table();
    }

    private String select(RowWriter.Images images) {
        return images instanceof RowWriter.Images.Kept kept
                ? "select " + String.join(", ", Journals.columnsFor(table())) + " from " + work.journalOf(table())
                        + " where ctid = any (" + ids.apply(kept.ids()) + ")"
                : work.select(table(), ((RowWriter.Images.Literal) images).rows());
    }

    /** Statements that can all be parts of one. */
    List<String> parts() {
        boolean pairs = !repair.remove().isEmpty()
                && !repair.put().isEmpty()
                && !table().key().isEmpty();
        List<String> parts = new ArrayList<>();
        if (!repair.remove().isEmpty() && !(pairs && repair.sameKeys())) {
            parts.add("delete from only " + table().quoted() + " t where " + isRemoved()
                    + (pairs ? " and not " + among(repair.put(), "t") : ""));
        }
        String assignments = IntStream.range(0, table().columns().size())
                .filter(i -> !work.dictionary
                        .relation(table().name())
                        .fixed()
                        .contains(table().columns().get(i).name()))
                .mapToObj(i -> table().columns().get(i).quoted() + " = b.c" + i)
                .collect(joining(", "));
        if (pairs && !assignments.isEmpty()) {
            parts.add("update only " + table().quoted() + " t set " + assignments + " from (" + select(repair.put())
                    + ") b where " + sameKey("t", "b")
                    + (repair.sameKeys() ? "" : " and " + among(repair.remove(), "t")));
        }
        if (!repair.put().isEmpty() && !(pairs && repair.sameKeys())) {
            parts.add(PostgresWork.insertInto(table()) + "select * from (" + select(repair.put()) + ") b"
                    + (pairs ? " where not " + among(repair.remove(), "b") : ""));
        }
        return parts;
    }

    /** The same as a new filling, for rows that are in each other's way in a unique index. */
    PostgresRewrite.Filling filling() {
        return new PostgresRewrite.Filling(
                (repair.remove().isEmpty() ? "" : "where not " + isRemoved()) + " order by t.ctid",
                repair.put().isEmpty() ? List.of() : List.of(select(repair.put())));
    }

    /** A condition on the table {@code t}. With no key, as many rows go as there are equal ones to remove. */
    String isRemoved() {
        if (!table().key().isEmpty()) {
            return among(repair.remove(), "t");
        }
        String own = "row(" + PostgresWork.columns(table()) + ")::text";
        return "t.ctid = any (array(select place from (select ctid as place, " + own
                + " as content, row_number() over (partition by " + own + " order by ctid desc) as copy from only "
                + table().quoted() + ") present join (select row(g.*)::text as content, count(*) as copies from ("
                + select(repair.remove()) + ") g group by 1) gone using (content) where copy <= copies))";
    }

    private String among(RowWriter.Images images, String row) {
        return "exists (select from (" + select(images) + ") g where " + sameKey(row, "g") + ")";
    }

    private String sameKey(String row, String image) {
        return table().key().stream()
                .map(i -> row + "."
                        + (row.equals("t") ? table().columns().get(i).quoted() : "c" + i) + " = " + image + ".c" + i)
                .collect(joining(" and "));
    }
}
