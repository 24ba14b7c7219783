package dev.lockstep.service.mapping;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/** Marks a field of a user's class that is final in its source. Hibernate's enhancer takes the modifier away, and still tracks no change to it. */
@Retention(RetentionPolicy.RUNTIME)
public @interface FinalField {}
