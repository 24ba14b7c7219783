package dev.lockstep.testkit.internal.common;

import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.outside.Application;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** What is watched alike in the applications of all frameworks: mocks, and Hibernate's cache. */
public abstract class FrameworkApplication implements Application {
    /** Says to put an embedded server in the place of the test's databases. */
    public static final String DATABASE = "lockstep.database";

    static final boolean HAS_MOCKITO = ObjectFields.isPresent("org.mockito.Mockito");
    static final boolean HAS_HIBERNATE = ObjectFields.isPresent("org.hibernate.engine.spi.SessionFactoryImplementor");

    private List<SecondLevelCache> secondLevel = List.of();
    private boolean racing;

    /** The objects that can be mocks. None is made for this. */
    protected abstract Stream<Object> beans();

    protected abstract Stream<?> entityManagerFactories();

    /** Once for each race. */
    protected void beginRace(Consumer<Runnable> undo, Consumer<String> notes) {}

    /** Whether there was a new one. */
    protected abstract boolean watchCaches(Consumer<Runnable> undo, Consumer<String> notes);

    protected abstract void emptyOwnCaches();

    @Override
    public final boolean watch(Consumer<Runnable> undo, Consumer<String> notes) {
        if (!racing) {
            racing = true;
            undo.accept(() -> racing = false);
            if (HAS_MOCKITO) {
                beans().forEach(bean -> MockEffects.watch(bean, undo));
            }
            if (HAS_HIBERNATE) {
                secondLevel = entityManagerFactories()
                        .flatMap(factory -> SecondLevelCache.of(factory).stream())
                        .toList();
                secondLevel.forEach(cache -> cache.watch(undo, notes));
            }
            beginRace(undo, notes);
        }
        boolean any = watchCaches(undo, notes);
        for (SecondLevelCache cache : secondLevel) {
            any |= cache.watchQueries(undo);
        }
        return any;
    }

    @Override
    public final void emptyCaches() {
        for (SecondLevelCache cache : secondLevel) {
            cache.empty();
        }
        emptyOwnCaches();
    }

    /** The schema would be made anew as for a throwaway database, through a client that still reaches the real one. */
    public static RaceException reactive(String sign) {
        return new RaceException(DATABASE + " replaces JDBC data sources only, and this application has " + sign
                + ", which would still lead to your own database. Leave " + DATABASE + " out.");
    }

    /** The value of {@link #DATABASE}, as a URL has it. */
    public static String scheme(String value) {
        String scheme = value.strip().toLowerCase(Locale.ROOT);
        if (!scheme.equals("postgresql") && !scheme.equals("mariadb")) {
            throw new RaceException(
                    DATABASE + " is '" + value
                            + "', and has to be postgresql or mariadb. For another server, leave it out and configure that server as usual.");
        }
        return scheme;
    }
}
