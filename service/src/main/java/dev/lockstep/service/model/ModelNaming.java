package dev.lockstep.service.model;

import dev.lockstep.service.mapping.SandboxNaming;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.hibernate.boot.model.naming.Identifier;
import org.hibernate.boot.model.naming.PhysicalNamingStrategy;
import org.hibernate.engine.jdbc.env.spi.JdbcEnvironment;

/** An application's names, without their schemas, and in quotes where the server would refuse them otherwise. */
final class ModelNaming extends SandboxNaming {

    private static final long serialVersionUID = 1L;

    final transient Set<String> quoted = new TreeSet<>();
    private final transient PhysicalNamingStrategy own;
    private final transient Predicate<String> reserved;

    ModelNaming(PhysicalNamingStrategy own, Predicate<String> reserved) {
        this.own = own;
        this.reserved = reserved;
    }

    @Override
    public Identifier toPhysicalTableName(Identifier name, JdbcEnvironment environment) {
        return usable(super.toPhysicalTableName(own.toPhysicalTableName(name, environment), environment));
    }

    @Override
    public Identifier toPhysicalSequenceName(Identifier name, JdbcEnvironment environment) {
        return super.toPhysicalSequenceName(own.toPhysicalSequenceName(name, environment), environment);
    }

    @Override
    public Identifier toPhysicalColumnName(Identifier name, JdbcEnvironment environment) {
        return usable(own.toPhysicalColumnName(name, environment));
    }

    private Identifier usable(Identifier name) {
        if (name.isQuoted() || !reserved.test(name.getText().toLowerCase(Locale.ROOT))) {
            return name;
        }
        quoted.add(name.getText());
        return new Identifier(name.getText(), true);
    }
}
