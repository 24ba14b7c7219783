package dev.lockstep.service.item;

import io.quarkus.test.junit.QuarkusIntegrationTest;

@QuarkusIntegrationTest
class AdditionIT extends AdditionTest {}
