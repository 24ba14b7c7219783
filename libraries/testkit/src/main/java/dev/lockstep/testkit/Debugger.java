package dev.lockstep.testkit;

import java.lang.management.ManagementFactory;

/** Under a debugger any thread can stand still for any time, so no clock may end a race or count as a wait. */
final class Debugger {
    static final boolean ATTACHED = ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
            .anyMatch(argument -> argument.startsWith("-agentlib:jdwp") || argument.startsWith("-Xrunjdwp"));

    private Debugger() {}
}
