package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static dev.lockstep.testkit.Finding.Kind.FAILURE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Report;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.OneToMany;
import jakarta.persistence.OptimisticLockException;
import jakarta.persistence.SequenceGenerator;
import jakarta.persistence.TableGenerator;
import jakarta.persistence.Version;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Hibernate 6. The examples and the service race Hibernate 7. */
class HibernateTest {
    @Entity(name = "Basket")
    public static class Basket {
        @Id
        @GeneratedValue(generator = "baskets")
        @SequenceGenerator(name = "baskets", allocationSize = 7)
        Long id;

        @Version
        int version;

        int total;

        @OneToMany(mappedBy = "basket")
        List<Line> lines = new ArrayList<>();
    }

    @Entity(name = "Line")
    public static class Line {
        @Id
        @GeneratedValue(strategy = GenerationType.TABLE, generator = "lines")
        @TableGenerator(name = "lines", table = "id_blocks", allocationSize = 5)
        Long id;

        @ManyToOne(fetch = FetchType.LAZY)
        Basket basket;
    }

    @Test
    @Tag("slow")
    void aTableWithTheNameOfItsSchemaIsNoSourceOfIds() {
        try (Db db = new Db(Server.POSTGRESQL, "create schema basket");
                SessionFactory hibernate = hibernate(db, "hibernate.default_schema", "basket")) {
            assertThat(finds(
                            ANOMALY,
                            db.twice(() -> hibernate.fromTransaction(session -> {
                                if (session.createQuery("from Basket", Basket.class)
                                        .list()
                                        .isEmpty()) {
                                    session.persist(new Basket());
                                    session.persist(new Line());
                                }
                                return null;
                            }))))
                    .contains("not put back: basket.id_blocks.");
            assertThat(db.number("select count(*) from basket.basket")).isZero();
            db.execute("drop schema basket cascade");
        }
    }

    private static SessionFactory hibernate(Db db, String... setting) {
        Configuration configuration = new Configuration()
                .addAnnotatedClass(Basket.class)
                .addAnnotatedClass(Line.class)
                .setProperty("hibernate.hbm2ddl.auto", "create-only")
                .setProperty("hibernate.jdbc.batch_size", "10");
        if (setting.length > 0) {
            configuration.setProperty(setting[0], setting[1]);
        }
        configuration.getProperties().put("hibernate.connection.datasource", db.pool);
        return configuration.buildSessionFactory();
    }

    private static Line newBasketWithALine(SessionFactory hibernate) {
        return hibernate.fromTransaction(session -> {
            Line line = new Line();
            line.basket = new Basket();
            line.basket.lines.add(line);
            session.persist(line.basket);
            session.persist(line);
            return line;
        });
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void generatorsThatHoldABlockOfIdsKeepWorking(Server server) {
        try (Db db = new Db(server);
                SessionFactory hibernate = hibernate(db)) {
            newBasketWithALine(hibernate);
            Report report = passes(db.twice(() -> newBasketWithALine(hibernate)));
            assertThat(report.played()).isEqualTo(70);
            assertThat(oneLine(report))
                    .contains(
                            server == Server.MYSQL ? "not put back: baskets, id_blocks" : "not put back: id_blocks",
                            "first.basket.id");
            IntStream.range(0, 30).forEach(i -> newBasketWithALine(hibernate));
            assertThat(db.number("select count(*) from Line")).isEqualTo(31);
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void aVersionConflictIsAFailureUntilItIsToleratedAndNothingLazyIsLoaded(Server server) {
        try (Db db = new Db(server);
                SessionFactory hibernate = hibernate(db)) {
            Line given = newBasketWithALine(hibernate);
            Callable<Basket> add = () -> hibernate.fromTransaction(session -> {
                Basket basket = session.find(Basket.class, given.basket.id);
                basket.total += 10;
                return basket;
            });
            assertThat(finds(FAILURE, db.twice(add)))
                    .contains(
                            "threw OptimisticLockException",
                            "no data was lost",
                            ".tolerate(OptimisticLockException.class)");
            passes(db.twice(add).tolerate(OptimisticLockException.class));
            passes(db.twice(() -> hibernate.fromTransaction(session -> session.find(Line.class, given.id))));
        }
    }
}
