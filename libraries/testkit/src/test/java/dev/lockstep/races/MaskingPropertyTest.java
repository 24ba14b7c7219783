package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A lost update in a value of random shape is found, and the same code under a lock passes. {@code -Dshapes} asks for more. */
@Tag("slow")
class MaskingPropertyTest {
    private static final int SHAPES = Integer.getInteger("shapes", 40);

    private static byte[] noise(int length) {
        byte[] bytes = new byte[length];
        ThreadLocalRandom.current().nextBytes(bytes);
        return bytes;
    }

    private static final List<Supplier<String>> FRESH = List.of(
            () -> UUID.randomUUID().toString(),
            () -> HexFormat.of().formatHex(noise(12)),
            () -> Base64.getUrlEncoder().encodeToString(noise(18)),
            () -> Instant.now().toString(),
            () -> "ref_" + HexFormat.of().formatHex(noise(8)));

    private static final List<String> JOINTS = List.of(",", " ", "|", "-", "_", "/", ".", ";", "&", "");

    /** The text that stands for so many updates: a count among fresh parts, or a fresh part for each. */
    private static IntFunction<String> text(Random random) {
        Supplier<String> fresh = FRESH.get(random.nextInt(FRESH.size()));
        String joint = fresh == FRESH.get(3) ? " " : JOINTS.get(random.nextInt(JOINTS.size()));
        return switch (random.nextInt(6)) {
            case 0 -> updates -> Stream.generate(fresh).limit(updates).collect(joining(joint));
            case 1 -> updates -> fresh.get() + joint + updates;
            case 2 -> updates -> updates + joint + fresh.get();
            case 3 -> updates -> fresh.get() + joint + updates + joint + fresh.get();
            case 4 ->
                updates -> "{\"etag\":\"" + fresh.get() + "\",\"lines\":["
                        + Stream.generate(() -> "{\"ref\":\"" + fresh.get() + "\"}")
                                .limit(updates)
                                .collect(joining(","))
                        + "]}";
            default ->
                updates -> BigDecimal.valueOf(1_000
                                - 100 * updates
                                + ThreadLocalRandom.current().nextDouble(1e-4))
                        .setScale(10, RoundingMode.DOWN)
                        .toPlainString();
        };
    }

    private static IntFunction<byte[]> bytes(Random random) {
        IntFunction<String> text = text(random);
        return switch (random.nextInt(5)) {
            case 0 ->
                updates -> ByteBuffer.allocate(36)
                        .put(noise(16))
                        .putInt(updates)
                        .put(noise(16))
                        .array();
            case 1 ->
                updates -> ("\u00ac\u00ed\0\5" + UUID.randomUUID().toString().repeat(updates))
                        .getBytes(StandardCharsets.ISO_8859_1);
            default -> updates -> text.apply(updates).getBytes(StandardCharsets.UTF_8);
        };
    }

    @Test
    void aLostUpdateIsFoundInAValueOfAnyShapeAndItsFixPasses() {
        try (Db db = new Db(Server.POSTGRESQL, "create table cell (content bytea)", "insert into cell values ('')")) {
            for (int seed = 0; seed < SHAPES; seed++) {
                IntFunction<byte[]> shape = bytes(new Random(seed * 0x9E3779B97F4A7C15L));
                for (String lock : List.of("", " for update")) {
                    // The value itself is all that tells how many updates there have been.
                    Race.Action update = () -> db.inTransaction(() -> db.jdbc.update(
                            "update cell set content = ?",
                            shape.apply(db.number("select length(content) from cell" + lock) == 0 ? 1 : 2)));
                    Report report = db.race().run("a", update).run("b", update).explore();

                    assertThat(report.finding().isPresent())
                            .as(
                                    "seed %d, as in %s: %s",
                                    seed, new String(shape.apply(2), StandardCharsets.ISO_8859_1), report)
                            .isEqualTo(lock.isEmpty());
                }
            }
        }
    }

    @Test
    void interestThatRunsWithTheClockHidesNoLostWithdrawal() {
        try (Db db = new Db(
                Server.POSTGRESQL,
                "create table account (balance numeric(20, 10), at timestamptz)",
                "insert into account values (1000, now())")) {
            Function<String, Race> race = lock -> db.twice(() -> db.inTransaction(() -> db.jdbc.update(
                    "update account set at = now(), balance = ? - 100",
                    db.jdbc.queryForObject(
                            "select balance * (1 + 0.05 * extract(epoch from now() - at) / 31536000) from account"
                                    + lock,
                            BigDecimal.class))));

            assertThat(finds(ANOMALY, race.apply(""))).contains("account ends with balance 900.0");
            assertThat(oneLine(passes(race.apply(" for update")))).contains("numbers that scatter");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {",", "|", "-", "/"})
    void aListOfNewIdsThatLacksOneIsFound(String joint) {
        try (Db db = new Db(
                Server.POSTGRESQL,
                "create table item (id IDENTITY)",
                "create table cart (ids text)",
                "insert into cart values (null)")) {
            Function<String, Race> race = lock -> db.twice(() -> db.inTransaction(() -> {
                String ids = db.jdbc.queryForObject("select ids from cart" + lock, String.class);
                return db.jdbc.update(
                        "update cart set ids = ?",
                        (ids == null ? "" : ids + joint) + db.insert("insert into item values (default)"));
            }));

            finds(ANOMALY, race.apply(""));
            passes(race.apply(" for update"));
        }
    }
}
