package dev.lockstep.service.mapping;

import dev.lockstep.result.Environment;
import dev.lockstep.scenario.ItemRules;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.service.LockstepConfig;
import dev.lockstep.service.database.Server;
import dev.lockstep.settings.BuiltInEntities;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import dev.lockstep.settings.Versioning;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hibernate.SessionFactory;
import org.jspecify.annotations.Nullable;

/** Finds the entities with which a scenario is played: Lockstep's own as Quarkus has built them, or those of a user's application. */
@Singleton
public class Models {

    /** A user's application. */
    public interface Application {

        /** Empty if Lockstep's own entities will do. */
        Optional<Entities> reaching(Mentions mentions);

        /** What scenarios can call its entities. */
        List<String> names();

        /** The class of an entity of its own that is named as Lockstep's item. */
        Optional<String> itemClass();

        /** With the settings that its scenarios are played with. */
        Environment describe(Environment server);
    }

    private final Entities builtIn;
    private final Optional<Application> application;
    private @Nullable InputException mistake;

    Models(SessionFactory factory, LockstepConfig config, Server server) {
        this.builtIn = new Entities(factory, MappingCapture.metadata(), Entities.Origin.BUILT_IN);
        boolean wanted = Stream.of(config.entities(), config.like(), config.hibernate(), config.migrations())
                .anyMatch(Optional::isPresent);
        Application opened = null;
        try {
            opened = wanted ? open(config, server) : null;
        } catch (InputException e) {
            mistake = e;
        }
        this.application = Optional.ofNullable(opened);
    }

    /** By its name, so that a native image, which can load no class, does not take in all that booting Hibernate needs. */
    private static Application open(LockstepConfig config, Server server) {
        try {
            return Thread.currentThread()
                    .getContextClassLoader()
                    .loadClass(String.join(".", LockstepConfig.class.getPackageName(), "model", "UserApplication"))
                    .asSubclass(Application.class)
                    .getConstructor(LockstepConfig.class, Server.class)
                    .newInstance(config, server);
        } catch (ReflectiveOperationException e) {
            throw e.getCause() instanceof RuntimeException cause
                    ? cause
                    : new InputException("a native executable cannot load entities: run the service on a JVM");
        }
    }

    /** Throws what would keep any scenario from using the user's application. */
    public void require() {
        if (mistake != null) {
            throw mistake;
        }
    }

    public Entities of(Scenario scenario) {
        application.ifPresent(own -> ItemRules.requireKnownEntities(scenario, names()));
        return application.flatMap(own -> own.reaching(Mentions.in(scenario))).orElse(builtIn);
    }

    /** Whoever asks for Item and has one of their own means that. */
    String starterName(String entity) {
        return application
                .flatMap(Application::itemClass)
                .filter(own -> entity.equals(BuiltInEntities.ITEM))
                .orElse(entity);
    }

    Entities reaching(String entity) {
        Optional<Entities> own =
                application.flatMap(present -> present.reaching(new Mentions(Set.of(entity), Set.of())));
        List<String> known = names();
        if (!known.contains(entity) && builtIn.find(entity, Versioning.NONE).isEmpty()) {
            throw new InputException(Spelling.unknown("entity", entity, known));
        }
        return own.orElse(builtIn);
    }

    private List<String> names() {
        return Stream.concat(
                        BuiltInEntities.NAMES.stream(), application.stream().flatMap(own -> own.names().stream()))
                .toList();
    }

    public Environment describe(Environment server) {
        return application.map(own -> own.describe(server)).orElse(server);
    }
}
