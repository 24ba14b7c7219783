package dev.lockstep.cli.explore;

import com.fasterxml.jackson.databind.JsonNode;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.core.text.Text;
import java.util.function.Consumer;

/** Shows how far the service has come, and how long the rest should take. */
final class ProgressLine implements Consumer<JsonNode> {
    private final Terminal terminal;
    private final long startedAt = System.nanoTime();

    ProgressLine(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public void accept(JsonNode progress) {
        double fraction = progress.path("fraction").asDouble();
        double seconds = (System.nanoTime() - startedAt) / 1e9;
        long left = fraction > 0 ? Math.round(seconds * (1 - fraction) / fraction) : 0;
        String estimate = seconds < 1 || fraction == 0
                ? ""
                : ", about " + (left < 120 ? left + " s" : left / 60 + " min") + " left";
        terminal.progress(Text.count(progress.path("played").asLong(), "order") + " played, " + (int) (fraction * 100)
                + "%" + estimate);
    }
}
