package dev.lockstep.cli.text;

import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Tone;
import dev.lockstep.result.Failure;
import java.util.ArrayList;
import java.util.List;

/** A failure's cause chain as lines. */
public final class FailureText {
    private FailureText() {}

    public static List<Span> lines(Failure failure) {
        List<Span> lines = new ArrayList<>();
        for (String exception : failure.exceptions()) {
            lines.add(Tone.PLAIN.of((lines.isEmpty() ? "" : "caused by ") + exception));
        }
        String codes = failure.sqlState() == null
                ? ""
                : " (SQLState " + failure.sqlState()
                        + (failure.vendorCode() == null ? "" : ", error " + failure.vendorCode()) + ")";
        lines.add(Tone.FAINT.of(failure.message() + codes));
        return lines;
    }
}
