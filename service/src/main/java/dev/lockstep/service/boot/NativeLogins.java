package dev.lockstep.service.boot;

import com.oracle.svm.core.annotate.Substitute;
import com.oracle.svm.core.annotate.TargetClass;
import io.quarkus.runtime.annotations.RegisterForReflection;
import io.quarkus.runtime.annotations.RegisterResources;
import org.mariadb.jdbc.Configuration;
import org.mariadb.jdbc.HostAddress;
import org.mariadb.jdbc.plugin.AuthenticationPlugin;

/**
 * The driver's login plugins in a native executable. Quarkus registers them under the name that their service had in older drivers.
 * The driver loads all of them to find one, and that for Kerberos needs libraries that are not there to link.
 */
@RegisterResources(globs = "META-INF/services/org.mariadb.jdbc.plugin.AuthenticationPluginFactory")
@RegisterForReflection(
        classNames = {
            "org.mariadb.jdbc.plugin.authentication.addon.ClearPasswordPluginFactory",
            "org.mariadb.jdbc.plugin.authentication.addon.SendGssApiAuthPacketFactory",
            "org.mariadb.jdbc.plugin.authentication.standard.CachingSha2PasswordPluginFactory",
            "org.mariadb.jdbc.plugin.authentication.standard.Ed25519PasswordPluginFactory",
            "org.mariadb.jdbc.plugin.authentication.standard.NativePasswordPluginFactory",
            "org.mariadb.jdbc.plugin.authentication.standard.ParsecPasswordPluginFactory",
            "org.mariadb.jdbc.plugin.authentication.standard.SendPamAuthPacketFactory"
        },
        methods = false,
        fields = false)
final class NativeLogins {
    private NativeLogins() {}

    @TargetClass(className = "org.mariadb.jdbc.plugin.authentication.addon.SendGssApiAuthPacketFactory")
    static final class NoKerberos {
        @Substitute
        @SuppressWarnings("DoNotCallSuggester") // It takes the place of the driver's method.
        public AuthenticationPlugin initialize(
                String data, byte[] seed, Configuration configuration, HostAddress host) {
            throw new UnsupportedOperationException("a native executable cannot log in with Kerberos");
        }
    }
}
