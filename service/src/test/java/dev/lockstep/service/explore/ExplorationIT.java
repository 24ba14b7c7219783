package dev.lockstep.service.explore;

import io.quarkus.test.junit.QuarkusIntegrationTest;

@QuarkusIntegrationTest
class ExplorationIT extends ExplorationTest {}
