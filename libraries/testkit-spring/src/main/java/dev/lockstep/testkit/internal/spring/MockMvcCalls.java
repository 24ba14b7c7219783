package dev.lockstep.testkit.internal.spring;

import dev.lockstep.testkit.internal.common.BeanCalls;
import dev.lockstep.testkit.internal.common.MethodHooks;
import dev.lockstep.testkit.internal.common.ObjectFields;
import dev.lockstep.testkit.internal.recording.RecordedCall;
import dev.lockstep.testkit.internal.recording.Recording;
import jakarta.servlet.DispatcherType;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.mock.web.MockFilterChain;
import org.springframework.mock.web.MockHttpServletRequest;
import org.springframework.test.web.servlet.MockMvc;
import org.springframework.test.web.servlet.MvcResult;

/** Records the requests of any MockMvc, however it was built, as they enter its filters. */
final class MockMvcCalls {
    private static final String RESULT = MockMvc.class.getName() + ".MVC_RESULT_ATTRIBUTE";

    private MockMvcCalls() {}

    static void hook(Recording recording) {
        MethodHooks.add(
                        List.of(MockFilterChain.class),
                        "doFilter"::equals,
                        (chain, method, arguments) -> begins(chain, arguments[0]))
                .forEach((type, failure) -> recording.cannotSee(
                        "requests through MockMvc", "its class could not be rewritten: " + failure));
    }

    private static MethodHooks.@Nullable Ending begins(Object chain, @Nullable Object given) {
        Recording recording = Recording.current().orElse(null);
        if (BeanCalls.isInside()
                || recording == null
                || !(recording.application instanceof SpringScan scan)
                || !(given instanceof MockHttpServletRequest request)
                || !(request.getAttribute(RESULT) instanceof MvcResult result)) {
            return null;
        }
        RecordedCall call = request.getDispatcherType() == DispatcherType.REQUEST
                ? recording.begin().orElse(null)
                : null;
        if (call == null) {
            return BeanCalls.inside(thrown -> {});
        }
        MockHttpServletRequest copy = MockMvcReplay.copyOf(request);
        SpringThread thread = new SpringThread(
                SpringThread.HAS_SECURITY ? TestUser.among(MockMvcReplay.attributesOf(request)) : Optional.empty(),
                false);
        List<?> filters = ObjectFields.read(chain, "filters", List.class).orElse(List.of());
        return BeanCalls.inside(thrown -> {
            MockMvcReplay replay =
                    new MockMvcReplay(scan.context, filters, copy, thread, Optional.ofNullable(result.getHandler()));
            String ending = thrown != null
                    ? RecordedCall.Made.threw(thrown)
                    : request.isAsyncStarted()
                            ? RecordedCall.Made.RETURNED
                            : RecordedCall.Made.answered(result.getResponse().getStatus());
            recording.end(call, ServletCalls.made(request, replay.message(), ending, replay));
        });
    }
}
