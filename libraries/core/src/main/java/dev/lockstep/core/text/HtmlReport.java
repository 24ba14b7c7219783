package dev.lockstep.core.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.lockstep.home.Resources;
import dev.lockstep.home.Secrets;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;

/**
 * One HTML file that needs nothing else: the result as data, with the modules and the styles that the web page draws it
 * with.
 */
public final class HtmlReport {
    private static final String DRAW = "/dev/lockstep/core/draw/";

    /** Each after those that it imports. */
    private static final List<String> MODULES = List.of(
            "dom.js",
            "words.js",
            "deadlock.js",
            "run.js",
            "race.js",
            "scan.js",
            "matrix.js",
            "explore.js",
            "bench.js",
            "report.js");

    private static final Pattern IMPORT = Pattern.compile("^import [^;]*;\\n", Pattern.MULTILINE);

    private HtmlReport() {}

    /** The kind names a drawing in report.js, and the JSON is what that drawing takes. */
    public static String render(String kind, String data) {
        String script = MODULES.stream()
                .map(module -> IMPORT.matcher(resource(module)).replaceAll(""))
                .collect(joining("\n"));
        String style = resource("draw.css");
        // With no < in it, nothing in the data can end its element.
        String json = ("{\"kind\":\"" + kind + "\",\"result\":" + data + "}").replace("<", "\\u003c");
        return """
                <!doctype html>
                <html lang="en">
                <head>
                <meta charset="utf-8">
                <meta name="viewport" content="width=device-width, initial-scale=1">
                <meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src %s; style-src %s; base-uri 'none'; form-action 'none'">
                <title>Lockstep report</title>
                <style>%s</style>
                </head>
                <body>
                <main id="report" class="report"><noscript>This report is drawn by the script inside it.</noscript></main>
                <script id="data" type="application/json">%s</script>
                <script type="module">%s</script>
                </body>
                </html>
                """.formatted(hash(script), hash(style), style, json, script);
    }

    private static String hash(String source) {
        return "'sha256-" + Base64.getEncoder().encodeToString(Secrets.sha256().digest(source.getBytes(UTF_8))) + "'";
    }

    private static String resource(String name) {
        return Resources.text(DRAW + name);
    }
}
