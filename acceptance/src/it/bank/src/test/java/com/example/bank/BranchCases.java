package com.example.bank;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.util.Map;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.autoconfigure.jdbc.JdbcTest;
import org.springframework.boot.test.context.TestConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.annotation.Transactional;

/** Writes to other databases than the first. It runs only if it is named. */
@JdbcTest
@Import(Branches.class)
@Transactional(propagation = Propagation.NOT_SUPPORTED)
class BranchCases {
    @TestConfiguration
    static class Routing {
        @Bean
        DataSource byBranch() {
            AbstractRoutingDataSource routing = new AbstractRoutingDataSource() {
                @Override
                protected Object determineCurrentLookupKey() {
                    return Branches.CURRENT.get();
                }
            };
            routing.setDefaultTargetDataSource(new DriverManagerDataSource("jdbc:h2:mem:bank"));
            routing.setTargetDataSources(Map.of("north", new DriverManagerDataSource("jdbc:h2:mem:north")));
            return routing;
        }
    }

    @Autowired
    Branches branches;

    @Autowired
    JdbcTemplate jdbc;

    @Test
    void visits() {
        Branches.CURRENT.set("north");
        jdbc.batchUpdate("create table visits (id int primary key, n int)", "insert into visits values (1, 0)");
        branches.visit("north");
        Branches.CURRENT.set("north");
        assertThat(jdbc.queryForObject("select n from visits", Integer.class)).isOne();
        Branches.CURRENT.remove();
    }

    @Test
    void reports() {
        assertThatCode(() -> branches.report("jdbc:lockstep:postgresql:///head_office"))
                .doesNotThrowAnyException();
    }
}
