package dev.lockstep.races;

/** The embedded servers, each with the little SQL that the two spell differently. */
enum Server {
    MARIADB("mariadb", "bigint auto_increment primary key", "datetime(0)"),
    POSTGRESQL("postgresql", "bigint generated always as identity primary key", "timestamp(0)");

    final String scheme;
    private final String identity;
    private final String wholeSeconds;

    Server(String scheme, String identity, String wholeSeconds) {
        this.scheme = scheme;
        this.identity = identity;
        this.wholeSeconds = wholeSeconds;
    }

    String url(String database) {
        return "jdbc:lockstep:" + scheme + ":///" + database;
    }

    String translate(String sql) {
        return sql.replace("IDENTITY", identity).replace("SECONDS", wholeSeconds);
    }
}
