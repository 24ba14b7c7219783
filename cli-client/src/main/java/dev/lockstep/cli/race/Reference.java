package dev.lockstep.cli.race;

import java.util.List;

/**
 * One of the reference scenarios that need no second transaction.
 *
 * @param observed what the responses showed
 * @param holds whether that bears out the claim
 */
public record Reference(int number, String claim, List<String> observed, boolean holds) {}
