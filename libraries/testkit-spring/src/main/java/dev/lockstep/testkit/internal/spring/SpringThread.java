package dev.lockstep.testkit.internal.spring;

import dev.lockstep.core.database.Scope;
import dev.lockstep.testkit.internal.common.FrameworkScan;
import dev.lockstep.testkit.internal.common.ObjectFields;
import dev.lockstep.testkit.internal.source.TestSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.mock.web.MockHttpServletRequest;
import org.springframework.mock.web.MockHttpServletResponse;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.context.request.ServletRequestAttributes;

/** The test user and the mock request that Spring gives a test's thread. */
record SpringThread(Optional<TestUser> user, boolean hasRequest) implements FrameworkScan.ThreadContext {
    static final boolean HAS_SECURITY =
            ObjectFields.isPresent("org.springframework.security.core.context.SecurityContextHolder");

    private static final boolean HAS_SERVLETS = Stream.of(
                    "jakarta.servlet.ServletRequest",
                    "org.springframework.web.context.request.RequestContextHolder",
                    "org.springframework.mock.web.MockHttpServletRequest")
            .allMatch(ObjectFields::isPresent);

    static SpringThread current() {
        return new SpringThread(
                HAS_SECURITY ? TestUser.among(List.of()) : Optional.empty(), HAS_SERVLETS && MockRequest.isBound());
    }

    @Override
    public @Nullable Object call(Callable<@Nullable Object> work) throws Exception {
        try (Scope unusedUser = user.isPresent() ? user.get().logIn() : Scope.NONE;
                Scope unusedRequest = hasRequest ? MockRequest.bind() : Scope.NONE) {
            return work.call();
        }
    }

    @Override
    public String source(TestSource test, String expression, boolean hasValue) {
        return user.isPresent() ? user.get().source(test, TestSource.callable(expression, hasValue)) : expression;
    }

    /** A class of its own, since not every application has servlets. */
    private static final class MockRequest {
        static boolean isBound() {
            return RequestContextHolder.getRequestAttributes() != null;
        }

        static Scope bind() {
            RequestContextHolder.setRequestAttributes(
                    new ServletRequestAttributes(new MockHttpServletRequest(), new MockHttpServletResponse()));
            return RequestContextHolder::resetRequestAttributes;
        }
    }
}
