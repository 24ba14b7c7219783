package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.orderOf;
import static dev.lockstep.races.Races.passes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Caches and queues that calls share, and what runs after the calls to judge them. */
class SharedStateTest {
    @SuppressWarnings("unchecked")
    private final Map<Integer, Integer> cache = Race.watch(Map.class, new ConcurrentHashMap<>());

    private int read(Db db) {
        Integer stock = cache.get(7);
        if (stock == null) {
            stock = db.stock();
            cache.put(7, stock);
        }
        return stock;
    }

    private Race race(Db db, Race.Action write, Callable<Integer> read) {
        return db.race()
                .run("write", write)
                .run("read", read::call)
                .then("later", read)
                .beforeEach(cache::clear);
    }

    private void writeAndEvict(Db db) {
        db.inTransaction(db::buyInOneStatement);
        cache.remove(7);
    }

    @ParameterizedTest
    @EnumSource
    void aLatePutIsFoundAndLoadingUnderTheCachesLockMendsIt(Server server) {
        try (Db db = Db.shop(server, 5)) {
            String report = finds(Finding.Kind.ANOMALY, race(db, () -> writeAndEvict(db), () -> read(db)));
            assertThat(report)
                    .contains(
                            "later returned 5 when the calls had ended; run one after the other, it returns 4",
                            "Map.put(7, 5)",
                            "after write had committed and evicted");
            finds(
                    Finding.Kind.ANOMALY,
                    race(db, () -> writeAndEvict(db), () -> read(db)).only(orderOf(report)));
            passes(race(db, () -> writeAndEvict(db), () -> cache.computeIfAbsent(7, id -> db.stock())));
        }
    }

    @Test
    void anEvictionBeforeTheCommitIsNamed() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            assertThat(finds(
                            Finding.Kind.ANOMALY,
                            race(
                                    db,
                                    () -> db.inTransaction(() -> db.buyInOneStatement() && cache.remove(7) == null),
                                    () -> cache.computeIfAbsent(7, id -> db.stock()))))
                    .contains("before the commit of step", "evict or publish after the commit");
        }
    }

    @Test
    void aLatePutIsFoundWhereOrdersAreSkipped() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            db.execute("create table note (id int primary key)");
            Runnable busy =
                    () -> IntStream.range(0, 6).forEach(id -> db.number("select count(*) from note where id = ?", id));
            // It takes a second preemption, since the reader puts only if it has seen the writer under way.
            Race race = race(
                    db,
                    () -> {
                        busy.run();
                        cache.put(1, 1);
                        cache.remove(1);
                        writeAndEvict(db);
                    },
                    () -> {
                        busy.run();
                        return cache.containsKey(1) ? read(db) : cache.getOrDefault(7, db.stock());
                    });
            assertThat(finds(Finding.Kind.ANOMALY, race)).contains("later returned 5");
        }
    }

    @Test
    void aMessageBeforeTheCommitIsFoundByWhatRunsAfterwards() {
        @SuppressWarnings("unchecked")
        Queue<Integer> queue = Race.watch(Queue.class, new LinkedBlockingQueue<>());
        try (Db db = new Db(Server.POSTGRESQL, "create table upload (id int primary key, done int)")) {
            Race.Action consume = () -> {
                if (queue.poll() != null && db.number("select count(*) from upload") == 1) {
                    db.execute("update upload set done = 1");
                }
            };
            Function<Race.Action, Race> race = publish -> db.race()
                    .run("publish", publish)
                    .run("consume", consume)
                    .then("drain", () -> {
                        consume.run();
                        return queue.size();
                    })
                    .beforeEach(queue::clear);
            assertThat(finds(
                            Finding.Kind.ANOMALY,
                            race.apply(() -> db.inTransaction(
                                    () -> db.jdbc.update("insert into upload values (1, 0)") == 1 && queue.add(1)))))
                    .contains("upload ends with done 0", "publish changed Queue in step", "publish after the commit");
            passes(race.apply(() -> {
                db.execute("insert into upload values (1, 0)");
                queue.add(1);
            }));
        }
    }

    @Test
    void aPassSaysThatNobodyHasReadTheCache() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            assertThat(oneLine(passes(db.race()
                            .run("write", () -> writeAndEvict(db))
                            .run("read", () -> read(db))
                            .beforeEach(cache::clear))))
                    .contains("What the calls leave in Map was not judged");
            assertThat(oneLine(passes(db.twice(db::buyWithLock).beforeEach(() -> {}))))
                    .contains("Race.watch(Map.class, cache), and read it in .then(");
        }
    }

    @Test
    void whatRunsAfterwardsHasItsTasksAndItsWritesAreUndone() {
        ExecutorService pool = Race.watch(Executors.newCachedThreadPool());
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            Report alone = passes(db.twice(db::buyWithLock));
            Report followed = passes(db.twice(db::buyWithLock)
                    .then("more", () -> pool.submit(db::buy).get())
                    .then("count", db::stock)
                    .invariant("all have run", () -> assertThat(db.stock()).isEqualTo(2)));
            assertThat(followed.played()).isEqualTo(alone.played());
            assertThat(db.stock()).isEqualTo(5);
        } finally {
            pool.shutdown();
        }
    }

    @Test
    void outsideARaceItIsTheTargetAndAClassIsRefused() {
        cache.put(1, 2);
        assertThat(cache).isEqualTo(Map.of(1, 2));
        assertThatThrownBy(() -> cache.put(null, 1)).isInstanceOf(NullPointerException.class);
        assertThatThrownBy(() -> Race.watch(HashMap.class, new HashMap<>())).hasMessageContaining("needs an interface");
    }
}
