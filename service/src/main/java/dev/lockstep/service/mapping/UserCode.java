package dev.lockstep.service.mapping;

import dev.lockstep.settings.InputException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** Says what went wrong in the user's own classes. */
public final class UserCode {

    /** The name of their class loader, by which their frames are known. */
    public static final String LOADER = "entities";

    private UserCode() {}

    static boolean isOwn(Class<?> type) {
        return type.getClassLoader() != null
                && LOADER.equals(type.getClassLoader().getName());
    }

    /** Empty if no class is missing, and the innermost cause did not come from their code. */
    public static Optional<String> explain(Throwable failure) {
        List<Throwable> chain = chain(failure);
        Throwable root = chain.get(chain.size() - 1);
        Optional<String> place = chain.stream()
                .flatMap(link -> Arrays.stream(link.getStackTrace())
                        .filter(frame -> LOADER.equals(frame.getClassLoaderName()))
                        .limit(1))
                .reduce((outer, inner) -> inner)
                .map(frame -> frame.getClassName()
                        + (frame.getMethodName().startsWith("<") ? "" : "." + frame.getMethodName()));
        Optional<String> missing = missingClass(failure);
        if (missing.isPresent()) {
            return Optional.of(needs(place.orElse("the mapping"), missing.get()));
        }
        if (chain.stream().anyMatch(link -> link instanceof SQLException || link instanceof InputException)) {
            return Optional.empty();
        }
        return root instanceof IncompatibleClassChangeError
                ? Optional.of(place.orElse("a class")
                        + " was compiled for another version of a library than it has here: " + root)
                : place.map(where -> where + " threw " + root);
    }

    public static Optional<String> missingClass(Throwable failure) {
        return chain(failure).stream()
                .filter(link -> link instanceof ClassNotFoundException || link instanceof NoClassDefFoundError)
                .map(link -> String.valueOf(link.getMessage())
                        .replaceFirst("^Could not load requested class\\s*: ", "")
                        .replace('/', '.'))
                .filter(name -> !name.contains(" "))
                .findFirst();
    }

    public static String needs(String user, String missing) {
        return user + " needs the class " + missing
                + ", which is missing. Add the jar that has it with another --entities.";
    }

    public static List<Throwable> chain(Throwable failure) {
        List<Throwable> chain = new ArrayList<>();
        for (Throwable link = failure; link != null && !chain.contains(link); link = link.getCause()) {
            chain.add(link);
        }
        return chain;
    }
}
