package dev.lockstep.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.lockstep.settings.InputException;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Locale;
import java.util.regex.Pattern;
import org.yaml.snakeyaml.DumperOptions;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.composer.Composer;
import org.yaml.snakeyaml.emitter.Emitter;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.Tag;
import org.yaml.snakeyaml.parser.ParserImpl;
import org.yaml.snakeyaml.reader.ReaderException;
import org.yaml.snakeyaml.reader.StreamReader;
import org.yaml.snakeyaml.resolver.Resolver;
import org.yaml.snakeyaml.serializer.Serializer;

/** YAML in which every scalar but null is text, so that {@code 007}, {@code no} and {@code 2024-01-01} stay as typed. */
final class YamlSyntax {
    static final int DEEPEST = 20;
    private static final int MOST_ALIASES = 200;
    private static final int LONGEST_LINE = 1 << 16;

    private static final Pattern ESCAPE = Pattern.compile("\\\\.");

    private YamlSyntax() {}

    static YamlNode parse(String source) {
        String text = tidy(source);
        LoaderOptions options = new LoaderOptions();
        options.setNestingDepthLimit(DEEPEST);
        options.setMaxAliasesForCollections(MOST_ALIASES);
        StreamReader reader = new StreamReader(text);
        try {
            Node root = new Composer(new ParserImpl(reader, options), new TextOrNull(), options).getSingleNode();
            if (root == null) {
                throw new InputException(1, "the scenario is empty: it needs at least steps");
            }
            return YamlNode.root(root);
        } catch (MarkedYAMLException e) {
            var mark =
                    "while scanning a quoted scalar".equals(e.getContext()) ? e.getContextMark() : e.getProblemMark();
            int line = (mark == null ? reader.getLine() : mark.getLine()) + 1;
            throw new InputException(
                    line,
                    "not valid YAML: " + describe(e)
                            + hint(text.lines()
                                    .limit(line)
                                    .skip(Math.max(0, line - 2))
                                    .collect(joining())));
        } catch (ReaderException e) {
            int line = 1
                    + (int) text.chars()
                            .limit(Math.max(0, text.indexOf(e.getCodePoint())))
                            .filter(c -> c == '\n')
                            .count();
            throw new InputException(
                    line, String.format(Locale.ROOT, "YAML does not allow the character U+%04X", e.getCodePoint()));
        } catch (YAMLException e) {
            throw new InputException(
                    reader.getLine() + 1,
                    "a scenario can nest " + DEEPEST + " deep and have " + MOST_ALIASES + " aliases at most");
        } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
            throw new InputException(reader.getLine() + 1, "not valid YAML: a broken tag or escape");
        }
    }

    private static String tidy(String source) {
        ScenarioText.requireSmall(source.getBytes(UTF_8).length);
        // DOS editors end a file with Ctrl-Z.
        String text = source.replaceFirst("\\A\\uFEFF++", "").replaceFirst("\\x1A\\z", "");
        boolean json = text.stripLeading().startsWith("{");
        StringBuilder tidy = new StringBuilder();
        int number = 0;
        for (String line : text.lines().toList()) {
            number++;
            if (line.length() > LONGEST_LINE && !json) {
                throw new InputException(number, "a line can have " + LONGEST_LINE + " characters at most");
            }
            tidy.append(json ? jsonAsYaml(line) : line.stripTrailing()).append('\n');
        }
        return tidy.toString();
    }

    /** The two things in JSON that this YAML refuses: a tab between values, and an escaped slash. */
    private static String jsonAsYaml(String line) {
        return ESCAPE.matcher(line.replace('\t', ' '))
                .replaceAll(escape -> escape.group().equals("\\/") ? "/" : "$0");
    }

    private static String describe(MarkedYAMLException e) {
        return (e.getContext() == null ? "" : e.getContext() + ", ") + e.getProblem();
    }

    /** From the line at fault and the one before it, which YAML may have read as the start of a longer text. */
    private static String hint(String lines) {
        if (lines.contains("${")) {
            return ". Put text that has ${…} in double quotes.";
        }
        return lines.contains("\u00A0")
                ? ". This line or the one before has a no-break space; replace it with a plain one."
                : "";
    }

    static String write(Node node) {
        DumperOptions options = new DumperOptions();
        options.setSplitLines(false);
        options.setIndicatorIndent(2);
        options.setIndentWithIndicator(true);
        StringWriter text = new StringWriter();
        Serializer serializer = new Serializer(new Emitter(text, options), new TextOrNull(), options, null);
        try {
            serializer.open();
            serializer.serialize(node);
            serializer.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return text.toString();
    }

    private static final class TextOrNull extends Resolver {
        @Override
        protected void addImplicitResolvers() {
            addImplicitResolver(Tag.NULL, NULL, "~nN\0", 10);
            addImplicitResolver(Tag.NULL, EMPTY, null, 10);
        }
    }
}
