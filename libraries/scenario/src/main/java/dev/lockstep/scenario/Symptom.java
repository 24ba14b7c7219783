package dev.lockstep.scenario;

/**
 * What shows that a named anomaly happened. A verdict cannot tell: a schedule can avoid its own anomaly and still match
 * no serial order.
 *
 * @param writer whether this is the anomaly's variant in which the observing transaction writes too
 */
public record Symptom(String name, boolean writer, Observation observation) {}
