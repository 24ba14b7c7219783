package org.apache.commons.shop;

import org.springframework.jdbc.core.JdbcTemplate;

/** An application whose package looks like a library's, with all its SQL behind one helper. */
public record Till(JdbcTemplate jdbc) {
    public int sell() {
        int stock = send("select stock from product");
        return send("update product set stock = " + (stock - 1) + " returning stock");
    }

    private int send(String sql) {
        return jdbc.queryForObject(sql, Integer.class);
    }
}
