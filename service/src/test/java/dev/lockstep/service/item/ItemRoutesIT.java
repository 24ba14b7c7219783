package dev.lockstep.service.item;

import io.quarkus.test.junit.QuarkusIntegrationTest;

@QuarkusIntegrationTest
class ItemRoutesIT extends ItemRoutesTest {}
