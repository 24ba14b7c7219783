/** A Spring Boot application with races for the test kit to find. */
@NullMarked
package com.example.shop;

import org.jspecify.annotations.NullMarked;
