package dev.lockstep.service.mapping;

import dev.lockstep.scenario.AttributePath;
import dev.lockstep.scenario.Condition;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.util.Collection;
import java.util.Map;
import org.hibernate.Hibernate;
import org.hibernate.metamodel.mapping.BasicValuedModelPart;
import org.jspecify.annotations.Nullable;

/** Decides conditions on the variables of a unit of work. The path's value gives a literal its type. */
public record Conditions(Workspace workspace, Entities entities) {
    public boolean holds(Condition condition) {
        Workspace.Slot slot = workspace.slot(condition.path());
        AttributePath other = condition.other();
        if (other == null && condition.literal() == null) {
            return condition.operator().holds(slot.value() == null ? 0 : 1);
        }
        Object left = plain(condition.path());
        Object right = other == null ? condition.literal() : plain(other);
        if (left == null || right == null) {
            if (condition.operator().orders()) {
                throw new MissingDataException((left == null ? condition.path() : other)
                        + " is null, and so is neither more nor less than anything");
            }
            return condition.operator().holds(left == null && right == null ? 0 : 1);
        }
        if (other == null && !(left instanceof Number) && slot.part() instanceof BasicValuedModelPart basic) {
            right = Scalars.parse(condition.path().toString(), basic, (String) right);
        }
        return condition.operator().holds(compare(condition.path(), left, right));
    }

    /** An entity stands for its id. */
    private @Nullable Object plain(AttributePath path) {
        Object value = new Parameters(workspace, entities).value(path);
        if (value instanceof Collection<?> || value instanceof Map<?, ?>) {
            throw new InputException(
                    path + " is a collection, and a condition compares single values. Count it with a query.");
        }
        return value != null && entities.ofClass(Hibernate.getClassLazy(value)).isPresent()
                ? entities.idOf(value)
                : value;
    }

    @SuppressWarnings("EnumOrdinal") // Constants compare as Enum.compareTo has them.
    private static int compare(AttributePath path, Object left, Object right) {
        if (left instanceof Enum<?> constant && right instanceof Enum<?> another) {
            return Integer.compare(constant.ordinal(), another.ordinal());
        }
        String ours = String.valueOf(Scalars.json(left));
        String theirs = String.valueOf(Scalars.json(right));
        try {
            // MariaDB gives a truth value as a number.
            if (left instanceof Boolean
                    || right instanceof Boolean
                    || (left instanceof Number && theirs.matches("(?i)true|false"))) {
                return Boolean.compare(truth(path, ours), truth(path, theirs));
            }
            if (left instanceof Number) {
                return new BigDecimal(ours).compareTo(new BigDecimal(theirs));
            }
            boolean time = !(left instanceof String) && ours.matches("\\d{4}-\\d\\d-\\d\\d([T ].*)?");
            return time
                    ? Scalars.moment(ours.replaceFirst("\\[.*", ""))
                            .toInstant()
                            .compareTo(Scalars.moment(theirs.replaceFirst("\\[.*", ""))
                                    .toInstant())
                    : ours.compareTo(theirs);
        } catch (NumberFormatException | DateTimeException e) {
            throw new InputException(path + " is a " + (left instanceof Number ? "number" : "time") + ", and "
                    + Spelling.quote(theirs) + " is not."
                    + (AttributePath.tryParse(theirs).isPresent()
                            ? " For the value of a path, write ${" + theirs + "}."
                            : ""));
        }
    }

    private static boolean truth(AttributePath path, String text) {
        return text.matches("-?\\d+") ? !text.equals("0") : Spelling.truth(path.toString(), text);
    }
}
