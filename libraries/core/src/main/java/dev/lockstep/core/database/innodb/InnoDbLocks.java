package dev.lockstep.core.database.innodb;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads transactions and their locks out of {@code SHOW ENGINE INNODB STATUS}. */
final class InnoDbLocks {
    private static final Pattern COUNTER = Pattern.compile("\nTrx id counter (\\d+)\n");
    private static final Pattern HEADER = Pattern.compile(
            "(?:---)?TRANSACTION (\\S+), .*\n(?:mysql tables.*\n)?(?:(?:LOCK WAIT |ROLLING BACK |COMMITTING )?(\\d+) lock struct.*\n)?(?:MariaDB|MySQL) thread id (\\d+),");
    private static final Pattern LOCK = Pattern.compile(
            "(?m)^(?:RECORD LOCKS .*? index `?(.+?)`? of|TABLE LOCK) table `(.+?)`\\.`(.+?)`.* trx id (\\d+) lock[_ ]mode (\\S+)(.*)\n");
    private static final Pattern NEXT_LOCK = Pattern.compile("(?m)^(?=RECORD LOCKS |TABLE LOCK |\\*\\*\\* |-----)");
    private static final Pattern RECORD = Pattern.compile("(?m)^Record lock, .*\n");
    private static final Pattern FIELD = Pattern.compile(
            "(?m)^ ?\\d+: (?:len \\d+; hex (\\p{XDigit}*);.*?(\\(total \\d+ bytes\\))?|SQL NULL.*?);*$");

    /**
     * A lock on one record, or on a table.
     *
     * @param index null for a table's
     * @param fields the record in hex; null is NULL, and one that was cut ends in a dot
     */
    record Entry(
            String schema,
            String table,
            @Nullable String index,
            String transaction,
            String mode,
            String flags,
            List<@Nullable String> fields) {
        /** A report can list a request that still waits among the locks that are held. */
        boolean isGranted() {
            return !flags.endsWith(" waiting");
        }

        boolean isOfSameRow(Entry other) {
            return table.equals(other.table) && Objects.equals(index, other.index) && fields.equals(other.fields);
        }
    }

    /** One transaction. Only a deadlock's report has its conflicts, or the locks that it holds. */
    record Transaction(
            String id,
            long session,
            boolean holdsLocks,
            Optional<Entry> wanted,
            List<Entry> conflicts,
            List<Entry> held) {}

    private InnoDbLocks() {}

    /** The id that the next transaction will get. */
    static long nextId(String status) {
        return COUNTER.matcher(status)
                .results()
                .mapToLong(match -> Long.parseLong(match.group(1)))
                .min()
                .orElse(Long.MAX_VALUE);
    }

    static List<Transaction> open(String status) {
        return transactions(
                status, "\nLIST OF TRANSACTIONS FOR EACH SESSION:", "\nFILE I/O\n", "\n(?=---TRANSACTION )");
    }

    /** The sides of the server's last deadlock, whoever had it. */
    static List<Transaction> lastDeadlock(String status) {
        return transactions(
                status, "\nLATEST DETECTED DEADLOCK\n", "\n*** WE ROLL BACK", "\\*\\*\\* \\(\\d+\\) TRANSACTION:\n");
    }

    private static List<Transaction> transactions(String status, String from, String to, String between) {
        int start = status.indexOf(from);
        int end = start < 0 ? -1 : status.indexOf(to, start);
        return end < 0
                ? List.of()
                : Arrays.stream(status.substring(start, end + 1).split(between, -1))
                        .flatMap(text -> transaction(text + "\n").stream())
                        .toList();
    }

    private static Optional<Transaction> transaction(String text) {
        Matcher header = HEADER.matcher(text);
        if (!header.lookingAt()) {
            return Optional.empty();
        }
        // The statement comes first, and can say anything.
        int wait = text.lastIndexOf("FOR THIS LOCK TO BE GRANTED:\n");
        int conflict = wait < 0 ? -1 : text.indexOf("*** CONFLICTING WITH:\n", wait);
        int holds = wait < 0 ? -1 : text.lastIndexOf(" HOLDS THE LOCK(S):\n", wait);
        return Optional.of(new Transaction(
                header.group(1),
                Long.parseLong(header.group(3)),
                !requireNonNullElse(header.group(2), "0").equals("0"),
                wait < 0
                        ? Optional.empty()
                        : entries(text.substring(wait)).stream().findFirst(),
                conflict < 0 ? List.of() : entries(text.substring(conflict)),
                holds < 0 ? List.of() : entries(text.substring(holds, wait))));
    }

    private static List<Entry> entries(String text) {
        List<Entry> entries = new ArrayList<>();
        for (String part : NEXT_LOCK.split(text, -1)) {
            Matcher lock = LOCK.matcher(part);
            if (lock.lookingAt()) {
                // One lock covers any number of a page's records, which follow it unless the page is not at hand.
                List<String> records = List.of(RECORD.split(part.substring(lock.end()), -1));
                for (String record : records.size() == 1 ? List.of("") : records.subList(1, records.size())) {
                    entries.add(new Entry(
                            lock.group(2),
                            lock.group(3),
                            lock.group(1),
                            lock.group(4),
                            lock.group(5),
                            lock.group(6),
                            fields(record)));
                }
            }
        }
        return entries;
    }

    private static List<@Nullable String> fields(String record) {
        return FIELD.matcher(record)
                .results()
                .<@Nullable String>map(
                        field -> field.group(1) == null ? null : field.group(1) + (field.group(2) == null ? "" : "."))
                .toList();
    }

    /** A field as SQL would write it. Types whose storage is their own stay in hex. */
    static String value(@Nullable String field, String columnType) {
        if (field == null) {
            return "null";
        }
        String hex = field.replace(".", "");
        String cut = field.endsWith(".") ? "…" : "";
        if (columnType.matches("(tiny|small|medium|big)?int\\b.*") && !hex.isEmpty()) {
            // The sign bit is stored inverted, so that bytes sort as numbers do.
            BigInteger offset =
                    columnType.contains("unsigned") ? BigInteger.ZERO : BigInteger.ONE.shiftLeft(hex.length() * 4 - 1);
            return new BigInteger(hex, 16).subtract(offset).toString();
        }
        String text = new String(HexFormat.of().parseHex(hex), UTF_8);
        return columnType.matches("(var)?char\\b.*|\\w*text") && text.chars().noneMatch(c -> c == 0xFFFD || c == 0)
                ? "'" + text.stripTrailing() + cut + "'"
                : "x'" + hex + cut + "'";
    }
}
