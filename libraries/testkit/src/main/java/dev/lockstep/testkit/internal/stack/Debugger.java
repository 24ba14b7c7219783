package dev.lockstep.testkit.internal.stack;

import java.lang.management.ManagementFactory;

/** Under a debugger any thread can stand still for any time, so no clock may end a race or count as a wait. */
public final class Debugger {
    public static final boolean ATTACHED = ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
            .anyMatch(argument -> argument.startsWith("-agentlib:jdwp") || argument.startsWith("-Xrunjdwp"));

    private Debugger() {}
}
