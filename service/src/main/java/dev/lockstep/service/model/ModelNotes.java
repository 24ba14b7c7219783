package dev.lockstep.service.model;

import dev.lockstep.core.text.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** What a model asks for and does not get here. */
final class ModelNotes {

    private ModelNotes() {}

    static List<String> of(Reached reached, EntityIndex index) {
        List<String> notes = new ArrayList<>();
        add(
                notes,
                reached.annotatedWith("org\\.hibernate\\.envers\\.Audited"),
                "Envers audits %s. Its inserts are not played, nor are their locks.");
        add(
                notes,
                reached.annotatedWith(
                        "jakarta\\.persistence\\.Cacheable|org\\.hibernate\\.annotations\\.(NaturalId)?Cache"),
                "The second-level cache is off here, so %s was read from the database each time. A cache can give older values.");
        reached.annotationNames()
                .filter(name -> name.startsWith("org.hibernate.annotations.")
                        && !name.endsWith(".Where")
                        && !ModelLoader.isProvided(name))
                .sorted()
                .forEach(name -> add(
                        notes,
                        reached.annotatedWith(Pattern.quote(name)),
                        "@" + name.substring(name.lastIndexOf('.') + 1)
                                + " on %s had no effect: Hibernate 7 no longer has it."));
        notes.addAll(BeanValidation.notes(reached, index));
        if (index.sources.hasFile("orm.xml")) {
            notes.add("The application's orm.xml was not read.");
        }
        String own = org.hibernate.Version.getVersionString();
        index.sources
                .hibernateVersion()
                .filter(version -> !own.startsWith(version + "."))
                .ifPresent(version -> notes.add("The application has Hibernate " + version + ", and this was played on "
                        + own + ". The test kit runs your own."));
        return notes;
    }

    private static void add(List<String> notes, List<String> classes, String text) {
        if (!classes.isEmpty()) {
            notes.add(text.formatted(
                    classes.size() > 4
                            ? String.join(", ", classes.subList(0, 3)) + " and " + (classes.size() - 3) + " more"
                            : Text.list(classes)));
        }
    }
}
