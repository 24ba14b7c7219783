package dev.lockstep.core.compare;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class ContrastTest {
    @Test
    void onlyATextOrAListHasASize() {
        Value lengthy = Value.of("word ".repeat(20));
        assertThat(Contrast.text(Value.of("ab"), lengthy)).isEqualTo("'ab' (2 characters)");
        assertThat(Contrast.text(new Value.Sequence(List.of()), lengthy)).isEqualTo("[] (0 elements)");
        assertThat(Contrast.text(Value.of(null), lengthy)).isEqualTo("null");
        assertThat(Contrast.text(Value.of(12345), lengthy)).isEqualTo("12345");
    }
}
