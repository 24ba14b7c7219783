package dev.lockstep.core.compare;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What counts of a value with generated parts.
 *
 * @param pattern what stands between its words
 */
record Mask(String pattern, List<Piece> pieces) {
    sealed interface Piece {}

    record Literal(String text) implements Piece {}

    /**
     * A new value. The ids of two tables are different symbols, even where their numbers are equal.
     *
     * @param key whose id it is; null for a token
     */
    record Symbol(@Nullable ValuePath key, String text) implements Piece {}

    /** A symbol with the number of its surroundings in place of its text. */
    record Colour(@Nullable ValuePath key, int number) implements Piece {}

    /** Equal for the times that were equally far from the clock. */
    record Time(int distance) implements Piece {}

    record Any() implements Piece {}

    /** What to show in place of the value, if anything of it is generated. */
    Optional<String> word() {
        return pieces.stream()
                .filter(piece -> !(piece instanceof Literal))
                .findFirst()
                .map(piece -> piece instanceof Colour colour && colour.key != null
                        ? "(generated)"
                        : piece instanceof Time ? "(clock)" : "(random)");
    }
}
