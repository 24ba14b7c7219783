package dev.lockstep.testkit.internal.common;

import static java.util.stream.Collectors.joining;

import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.recording.Surroundings;
import dev.lockstep.testkit.internal.source.TestSource;
import dev.lockstep.testkit.internal.value.Reflection;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.mockito.Answers;
import org.mockito.internal.configuration.plugins.Plugins;
import org.mockito.internal.handler.MockHandlerFactory;
import org.mockito.internal.stubbing.InvocationContainerImpl;
import org.mockito.internal.stubbing.StubbedInvocationMatcher;
import org.mockito.internal.stubbing.answers.DoesNothing;
import org.mockito.internal.stubbing.answers.Returns;
import org.mockito.internal.util.MockUtil;
import org.mockito.mock.MockCreationSettings;
import org.mockito.stubbing.Answer;

/** The stubs that a mock had when a call began. Frameworks reset a mock after each test, and a stub with several answers uses them up. */
final class MockStubs implements Surroundings {
    private record Stub(StubbedInvocationMatcher matcher, List<Answer<?>> answers) {}

    private final Object mock;
    private final MockCreationSettings<?> settings;

    /** In the order in which they were made. */
    private final List<Stub> stubs = new ArrayList<>();

    private MockStubs(Object mock) {
        this.mock = mock;
        this.settings = MockUtil.getMockSettings(mock);
    }

    static boolean isMock(Object value) {
        return !(value instanceof Class<?>) && MockUtil.isMock(value);
    }

    static boolean isSpy(Object mock) {
        return MockUtil.getMockSettings(mock).getDefaultAnswer() == Answers.CALLS_REAL_METHODS;
    }

    /** Such a mock belongs to the test's thread, so the real code would run in a race, and could really mail or charge. */
    static void requireNoStaticMock() {
        Optional<Object> maker =
                ObjectFields.read(Plugins.getMockMaker(), "inlineDelegateByteBuddyMockMaker", Object.class);
        if (Stream.of("mockedStatics", "mockedConstruction")
                .flatMap(name -> maker
                        .flatMap(inline -> ObjectFields.read(inline, name, Object.class))
                        .flatMap(local -> Reflection.ask(local, "get"))
                        .stream())
                .anyMatch(mocked -> !((Map<?, ?>) mocked).isEmpty())) {
            throw new RaceException(
                    "its test mocks a static method or a constructor, which holds for the test's thread only. In a race the real code would run.");
        }
    }

    static MockStubs of(Object mock) {
        MockStubs copy = new MockStubs(mock);
        for (var stubbing : MockUtil.getInvocationContainer(mock).getStubbingsAscending()) {
            Collection<?> answers = ObjectFields.read(stubbing, "answers", Collection.class)
                    .orElseThrow(() -> new RaceException("Lockstep cannot read the stubs of this release of Mockito."));
            copy.stubs.add(new Stub(
                    (StubbedInvocationMatcher) stubbing,
                    answers.stream()
                            .<Answer<?>>map(answer -> (Answer<?>) answer)
                            .toList()));
        }
        return copy;
    }

    @Override
    public void restore() {
        if (settings.getMockMaker() == null) {
            // This also revives a mock that Quarkus has disabled after its test.
            Plugins.getMockMaker().resetMock(mock, MockHandlerFactory.createMockHandler(settings), settings);
        } else {
            MockUtil.resetMock(mock);
        }
        InvocationContainerImpl container = MockUtil.getInvocationContainer(mock);
        for (Stub stub : stubs) {
            container.setAnswersForStubbing(stub.answers, null);
            container.setMethodForStubbing(stub.matcher);
        }
    }

    /** Each for any arguments, since a matcher has no source. */
    @Override
    public void describe(TestSource test) {
        Class<?> type = settings.getTypeToMock();
        for (Stub stub : stubs) {
            Method method = stub.matcher.getMethod();
            if (stub.answers.stream().allMatch(Returns.class::isInstance)) {
                Consumer<String> place = stub.answers.size() > 1 ? test::beforeEachOrder : test::setUp;
                place.accept(test.method("org.mockito.Mockito.doReturn")
                        + stub.answers.stream()
                                .map(answer -> test.value(
                                        ObjectFields.read(answer, "value", Object.class)
                                                .orElse(null),
                                        method.getReturnType()))
                                .collect(joining(", ", "(", ")"))
                        + ".when(" + test.bean(type.getName()) + ")." + method.getName()
                        + Stream.of(method.getParameterTypes())
                                .map(parameter -> test.method("org.mockito.ArgumentMatchers."
                                                + (parameter.isPrimitive() ? "any" : "nullable"))
                                        + "(" + test.type(parameter) + ".class)")
                                .collect(joining(", ", "(", ");")));
            } else if (!stub.answers.stream().allMatch(DoesNothing.class::isInstance)) {
                test.setUp("// Stub " + type.getSimpleName() + "." + method.getName() + " as "
                        + test.origin.getSimpleName() + " does.");
            }
        }
    }
}
