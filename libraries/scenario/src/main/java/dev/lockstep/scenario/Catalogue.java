package dev.lockstep.scenario;

import dev.lockstep.home.Resources;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The scenarios that come with Lockstep. {@code catalogue/index.txt} lists them under their groups. */
public final class Catalogue {
    /** One scenario, with its file as written. */
    public record Entry(String name, String group, String description, String remedy, String text) {}

    private Catalogue() {}

    public static List<String> names() {
        return List.copyOf(groupsByName().keySet());
    }

    public static List<Entry> entries() {
        return names().stream().map(Catalogue::get).toList();
    }

    public static Entry get(String name) {
        Map<String, String> groups = groupsByName();
        String group = groups.get(name);
        if (group == null) {
            throw new InputException(
                    Spelling.unknown("scenario", name, groups.keySet()) + " `lockstep list` shows them all.");
        }
        String text = Resources.text("/catalogue/" + name + ".yaml");
        Scenario scenario = ScenarioReader.read(text, name);
        return new Entry(name, group, scenario.description(), scenario.remedy(), text);
    }

    public static String jsonSchema() {
        return Resources.text("/catalogue/scenario.schema.json");
    }

    private static Map<String, String> groupsByName() {
        Map<String, String> groups = new LinkedHashMap<>();
        String group = "";
        for (String line : Resources.text("/catalogue/index.txt").lines().toList()) {
            if (line.startsWith("# ")) {
                group = line.substring(2);
            } else if (!line.isBlank()) {
                groups.put(line.strip(), group);
            }
        }
        return groups;
    }
}
