package dev.lockstep.service.http;

import io.quarkus.test.junit.QuarkusIntegrationTest;

@QuarkusIntegrationTest
class GateIT extends GateTest {}
