package dev.lockstep.service.item;

import dev.lockstep.api.ItemView;
import dev.lockstep.entity.Item;
import dev.lockstep.service.http.RefusedException;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Versioning;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** The rules for what an item can hold, and how it is shown. */
final class ItemValues {
    private ItemValues() {}

    static ItemView view(Item item) {
        Object version = item.currentVersion();
        return new ItemView(
                item.getId(),
                item.getData(),
                item.getAmount(),
                version instanceof Instant ? version.toString() : version);
    }

    static <T> T body(@Nullable T body, String fields) {
        if (body == null) {
            throw new InputException("the body must be a JSON object with " + fields);
        }
        return body;
    }

    static String data(@Nullable String data) {
        String rule = "a string of at most " + Item.MAX_DATA_LENGTH + " characters";
        if (data == null) {
            throw new InputException("data is missing: it must be " + rule);
        }
        // The columns count code points, so an emoji is one character.
        int length = data.codePointCount(0, data.length());
        if (length > Item.MAX_DATA_LENGTH) {
            throw new InputException("data has " + length + " characters: it must be " + rule);
        }
        if (data.codePoints().anyMatch(c -> c == 0 || Character.getType(c) == Character.SURROGATE)) {
            throw new InputException("data must be Unicode text, with no NUL and no half of a surrogate pair");
        }
        return data;
    }

    static void add(Item item, long addend) {
        try {
            item.setAmount(Math.addExact(item.getAmount(), addend));
        } catch (ArithmeticException e) {
            throw overflow(addend);
        }
    }

    static InputException overflow(long addend) {
        return new InputException("add: " + addend + " would overflow amount, which must stay from " + Long.MIN_VALUE
                + " to " + Long.MAX_VALUE);
    }

    static RefusedException missing(Versioning versioning, long id) {
        return new RefusedException(
                404, "Not Found", "there is no item " + id + " with versioning " + versioning.keyword());
    }
}
