package dev.lockstep.service.model;

import static java.util.stream.Collectors.joining;

import com.github.curiousoddman.rgxgen.RgxGen;
import dev.lockstep.service.mapping.Constraints;
import dev.lockstep.service.mapping.UserCode;
import jakarta.validation.Constraint;
import jakarta.validation.ConstraintValidator;
import jakarta.validation.ConstraintValidatorFactory;
import jakarta.validation.ConstraintViolationException;
import jakarta.validation.Validation;
import jakarta.validation.ValidationException;
import jakarta.validation.Validator;
import jakarta.validation.ValidatorFactory;
import jakarta.validation.metadata.ConstraintDescriptor;
import java.lang.annotation.Annotation;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.hibernate.validator.HibernateValidator;
import org.hibernate.validator.messageinterpolation.ParameterMessageInterpolator;
import org.jspecify.annotations.Nullable;

/** Bean Validation for one application. */
final class BeanValidation implements Constraints {

    private static final List<String> COMMON_TEXTS = List.of(
            "a@example.com",
            "b@example.com",
            "c@example.com",
            "https://example.com/a",
            "https://example.com/b",
            "https://example.com/c",
            "2099-01-01T12:00:00",
            "2099-01-02T12:00:00",
            "2099-01-03T12:00:00",
            "2099-01-01",
            "2099-01-02",
            "2099-01-03",
            "-9",
            "-8",
            "-7",
            "0");

    final ValidatorFactory factory;
    private final Validator validator;

    BeanValidation(EntityIndex index, ClassLoader loader) {
        var configuration = Validation.byProvider(HibernateValidator.class)
                .providerResolver(() -> List.of(new HibernateValidator()))
                .configure();
        ConstraintValidatorFactory plain = configuration.getDefaultConstraintValidatorFactory();
        ContainerNeeds needs = new ContainerNeeds(index);
        this.factory = configuration
                .ignoreXmlConfiguration()
                .externalClassLoader(loader)
                .messageInterpolator(new ParameterMessageInterpolator())
                .constraintValidatorFactory(new ConstraintValidatorFactory() {
                    @Override
                    @SuppressWarnings("unchecked") // The validator only calls the interface's methods.
                    public <T extends ConstraintValidator<?, ?>> T getInstance(Class<T> type) {
                        ConstraintValidator<Annotation, Object> passes = (value, context) -> true;
                        return type.getClassLoader() instanceof ModelLoader
                                        && needs.of(type.getName()).isPresent()
                                ? (T) passes
                                : plain.getInstance(type);
                    }

                    @Override
                    public void releaseInstance(ConstraintValidator<?, ?> instance) {}
                })
                .buildValidatorFactory();
        this.validator = factory.getValidator();
    }

    /** Whether any of these classes has a constraint. Otherwise the validator need not start. */
    static boolean isUsedBy(Reached reached, EntityIndex index) {
        return reached.annotationNames()
                .anyMatch(name -> name.matches("(jakarta\\.validation|org\\.hibernate\\.validator)\\..*")
                        || isOwnConstraint(name, index));
    }

    /** Of the validators that are not run. */
    static List<String> notes(Reached reached, EntityIndex index) {
        ContainerNeeds needs = new ContainerNeeds(index);
        return reached.annotationNames()
                .filter(name -> isOwnConstraint(name, index))
                .flatMap(name -> EntityIndex.values(
                        index.find(name).orElseThrow().declaredAnnotation(Constraint.class.getName())))
                .map(type -> ((org.jboss.jandex.Type) type).name().toString())
                .flatMap(type ->
                        needs
                                .of(type)
                                .map(reason -> "The validator " + type + " was skipped: " + reason + ".")
                                .stream())
                .toList();
    }

    private static boolean isOwnConstraint(String annotation, EntityIndex index) {
        return index.isOwnAnnotationWith(annotation, Constraint.class.getName());
    }

    @Override
    public boolean accept(Class<?> owner, String attribute, @Nullable Object value) {
        try {
            return constraints(owner, attribute).isEmpty()
                    || validator.validateValue(owner, attribute, value).isEmpty();
        } catch (ValidationException | IllegalArgumentException cannotTell) {
            return true;
        }
    }

    private List<ConstraintDescriptor<?>> constraints(Class<?> owner, String attribute) {
        return Stream.ofNullable(validator.getConstraintsForClass(owner).getConstraintsForProperty(attribute))
                .flatMap(property -> property.getConstraintDescriptors().stream())
                .flatMap(constraint ->
                        Stream.concat(Stream.of(constraint), constraint.getComposingConstraints().stream()))
                .toList();
    }

    @Override
    public List<String> suggest(Class<?> owner, String attribute) {
        List<String> texts = new ArrayList<>();
        for (ConstraintDescriptor<?> constraint : constraints(owner, attribute)) {
            Map<String, Object> members = constraint.getAttributes();
            Stream.of("min", "value", "max")
                    .map(members::get)
                    .forEach(bound -> texts.addAll(around(String.valueOf(bound))));
            if (members.get("regexp") instanceof String pattern && !pattern.equals(".*")) {
                texts.addAll(matching(pattern));
            }
        }
        return texts.isEmpty() && constraints(owner, attribute).isEmpty()
                ? texts
                : Stream.concat(texts.stream(), COMMON_TEXTS.stream()).toList();
    }

    /** Numbers near a bound, and texts of that length. */
    private static List<String> around(String bound) {
        if (!bound.matches("-?\\d{1,9}(\\.\\d+)?")) {
            return List.of();
        }
        BigDecimal number = new BigDecimal(bound);
        int length = Math.max(1, Math.min(number.intValue(), 1_000));
        return Stream.of(
                        Stream.of("a", "b", "c", "1", "2", "3", "A", "B", "C").map(letter -> letter.repeat(length)),
                        Stream.of("a", "b", "c").map(letter -> letter.repeat(length) + "@example.com"),
                        Stream.of("0", "1", "2", "3", "-4", "-3", "-2", "0.1", "0.2", "0.3")
                                .map(step -> number.add(new BigDecimal(step)).toPlainString()))
                .flatMap(texts -> texts)
                .toList();
    }

    /** The shortest of some texts that are drawn for it, the same each time. */
    private static List<String> matching(String pattern) {
        try {
            RgxGen generator = RgxGen.parse(pattern.replaceAll("\\(\\?=[^()]*\\)", "")
                    .replace("\\+", "[+]")
                    .replaceAll("(?<![\\[\\\\])\\+(?![^\\[]*])", "{1,8}"));
            Random random = new Random(1);
            return Stream.generate(() -> generator.generate(random))
                    .limit(200)
                    .filter(text -> text.matches("[ -~&&[^$]]+") && text.equals(text.strip()))
                    .sorted(Comparator.comparing((String text) -> !text.matches("[\\w@.+-]+"))
                            .thenComparingInt(String::length))
                    .toList();
        } catch (RuntimeException unsupported) {
            return List.of();
        }
    }

    @Override
    public Optional<String> explain(Throwable failure) {
        return UserCode.chain(failure).stream()
                .filter(ConstraintViolationException.class::isInstance)
                .findFirst()
                .map(refusal -> ((ConstraintViolationException) refusal)
                        .getConstraintViolations().stream()
                                .map(broken ->
                                        (broken.getRootBeanClass().getSimpleName() + "." + broken.getPropertyPath())
                                                        .replaceFirst("\\.$", "")
                                                + " " + broken.getMessage())
                                .sorted()
                                .collect(joining("; ", "Bean Validation refuses it: ", "")));
    }
}
