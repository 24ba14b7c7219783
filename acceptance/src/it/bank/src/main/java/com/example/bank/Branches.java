package com.example.bank;

import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.stereotype.Service;

/** Each branch has a database of its own. */
@Service
class Branches {
    static final ThreadLocal<String> CURRENT = new ThreadLocal<>();

    private final JdbcTemplate jdbc;

    Branches(JdbcTemplate jdbc) {
        this.jdbc = jdbc;
    }

    /** One of two visits is lost. */
    void visit(String branch) {
        CURRENT.set(branch);
        try {
            jdbc.update("update visits set n = ?", jdbc.queryForObject("select n from visits", Integer.class) + 1);
        } finally {
            CURRENT.remove();
        }
    }

    /** Through a connection that is none of a bean's. */
    void report(String url) {
        new JdbcTemplate(new DriverManagerDataSource(url)).execute("create table if not exists reported (n int)");
    }
}
