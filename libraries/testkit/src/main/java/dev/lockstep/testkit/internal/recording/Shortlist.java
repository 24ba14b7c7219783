package dev.lockstep.testkit.internal.recording;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** One call of each shape that can write, and one pair of each two shapes that can conflict. It grows with the application, and not with the suite. */
public final class Shortlist {
    /** Two calls of one test, in the order in which it made them. */
    public record Pair(RecordedCall earlier, RecordedCall later) {}

    private final Map<String, RecordedCall> writers = new LinkedHashMap<>();
    private final Map<List<String>, Pair> pairs = new LinkedHashMap<>();
    private final Set<String> names = new TreeSet<>();

    /** Of the test that is under way: up to two of a shape, with different keys. */
    private final List<RecordedCall> ofTest = new ArrayList<>();

    private long seen;

    void add(RecordedCall call) {
        seen++;
        names.add(call.made().name());
        if (!ofTest.isEmpty() && !ofTest.get(0).test.equals(call.test)) {
            ofTest.clear();
        }
        if (call.mayWrite()) {
            writers.merge(call.shape(), call, (known, next) -> known.objection == null ? known : next);
        }
        if (call.objection != null) {
            return;
        }
        for (RecordedCall earlier : ofTest) {
            if (earlier.mayConflictWith(call)) {
                pairs.putIfAbsent(
                        List.of(earlier.shape(), call.shape(), earlier.keysSharedWith(call)), new Pair(earlier, call));
            }
        }
        List<RecordedCall> alike = ofTest.stream()
                .filter(other -> other.shape().equals(call.shape()))
                .toList();
        if (alike.size() == 2) {
            // The latest is the likeliest to be about the rows of the calls that follow.
            ofTest.remove(alike.get(1));
        }
        if (alike.isEmpty() || !alike.get(0).made().keys().equals(call.made().keys())) {
            ofTest.add(call);
        }
    }

    public List<RecordedCall> writers() {
        return List.copyOf(writers.values());
    }

    public List<Pair> pairs() {
        return List.copyOf(pairs.values());
    }

    /** Of all calls. */
    public Set<String> names() {
        return names;
    }

    public long seen() {
        return seen;
    }
}
