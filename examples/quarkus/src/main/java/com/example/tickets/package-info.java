/** A Quarkus application with races for the test kit to find. */
@NullMarked
package com.example.tickets;

import org.jspecify.annotations.NullMarked;
