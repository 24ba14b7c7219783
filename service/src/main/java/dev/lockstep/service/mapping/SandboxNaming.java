package dev.lockstep.service.mapping;

import io.quarkus.runtime.annotations.RegisterForReflection;
import org.hibernate.boot.model.naming.Identifier;
import org.hibernate.boot.model.naming.PhysicalNamingStrategyStandardImpl;
import org.hibernate.engine.jdbc.env.spi.JdbcEnvironment;
import org.jspecify.annotations.Nullable;

/** Drops the schema that a mapping names, so that its tables are always those of the connection's sandbox. */
@RegisterForReflection
public class SandboxNaming extends PhysicalNamingStrategyStandardImpl {
    private static final long serialVersionUID = 1L;

    @Override
    public @Nullable Identifier toPhysicalCatalogName(Identifier name, JdbcEnvironment environment) {
        return null;
    }

    @Override
    public @Nullable Identifier toPhysicalSchemaName(Identifier name, JdbcEnvironment environment) {
        return null;
    }

    /** Some mappings put the schema into the table's name. */
    @Override
    public Identifier toPhysicalTableName(Identifier name, JdbcEnvironment environment) {
        return unqualified(name);
    }

    @Override
    public Identifier toPhysicalSequenceName(Identifier name, JdbcEnvironment environment) {
        return unqualified(name);
    }

    private static Identifier unqualified(Identifier name) {
        return new Identifier(name.getText().substring(name.getText().lastIndexOf('.') + 1), name.isQuoted());
    }
}
