package dev.lockstep.core.embedded;

import dev.lockstep.home.Secrets;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;

/** The random passwords of an embedded server. They are kept beside its files, readable by the owner alone. */
record Accounts(String servicePassword, String scenarioPassword) {
    static final String SERVICE = "lockstep";
    static final String SCENARIOS = "lockstep_scenarios";
    private static final String FILE = "passwords";

    static Accounts create(Path directory) throws IOException {
        Accounts accounts = new Accounts(Secrets.randomHex(24), Secrets.randomHex(24));
        Path file = Files.createFile(
                directory.resolve(FILE),
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        Files.write(file, List.of(accounts.servicePassword, accounts.scenarioPassword));
        return accounts;
    }

    static Accounts read(Path directory) throws IOException {
        List<String> lines = Files.readAllLines(directory.resolve(FILE));
        if (lines.size() != 2) {
            throw new IOException(directory.resolve(FILE) + " is damaged");
        }
        return new Accounts(lines.get(0), lines.get(1));
    }
}
