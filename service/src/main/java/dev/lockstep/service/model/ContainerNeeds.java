package dev.lockstep.service.model;

import java.nio.charset.StandardCharsets;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jboss.jandex.ClassInfo;

/** Tells the listeners and validators that work only inside a Spring or CDI container. */
final class ContainerNeeds {

    static final Pattern INJECTS =
            Pattern.compile(".*\\.(Inject|Autowired|Value|Resource|PersistenceContext|ConfigProperty|Configurable)");

    private static final String[] LOOK_UPS = {
        "org/springframework/context/", "org/springframework/beans/factory/",
                "org/springframework/security/core/context/",
        "org/springframework/web/context/", "jakarta/enterprise/inject/spi/CDI", "io/quarkus/arc/Arc"
    };

    private static final Pattern CLASS_NAME = Pattern.compile("(?:[a-z]\\w*/)+[A-Z][\\w$]*");

    private final EntityIndex index;

    ContainerNeeds(EntityIndex index) {
        this.index = index;
    }

    /** Why Lockstep cannot make a working one, if it cannot. */
    Optional<String> of(String className) {
        Optional<ClassInfo> found = index.find(className);
        if (found.isEmpty()) {
            return ModelLoader.isProvided(className)
                    ? Optional.empty()
                    : Optional.of("its class is not among the --entities");
        }
        ClassInfo type = found.get();
        boolean injected = !type.hasNoArgsConstructor()
                || index.hierarchy(type)
                        .flatMap(EntityIndex::annotations)
                        .anyMatch(annotation ->
                                INJECTS.matcher(annotation.name().toString()).matches());
        return injected
                        || index.hierarchy(type)
                                .anyMatch(own -> looksUpBeans(own.name().toString(), 2))
                ? Optional.of("it needs a container")
                : Optional.empty();
    }

    /** Itself, or through a class of the application that holds the context. */
    private boolean looksUpBeans(String className, int depth) {
        byte[] bytes = index.sources.bytes(className).orElseThrow();
        String content = new String(bytes, StandardCharsets.ISO_8859_1);
        return ClassSources.has(bytes, LOOK_UPS)
                || (depth > 0
                        && CLASS_NAME
                                .matcher(content)
                                .results()
                                .map(used -> used.group().replace('/', '.'))
                                .distinct()
                                .filter(used -> !used.equals(className)
                                        && index.sources.ownClasses().contains(used))
                                .anyMatch(used -> looksUpBeans(used, depth - 1)));
    }
}
