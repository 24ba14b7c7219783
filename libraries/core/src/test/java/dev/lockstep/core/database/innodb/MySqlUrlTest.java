package dev.lockstep.core.database.innodb;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A URL that was written for Connector/J must not come out less safe in the other driver. */
class MySqlUrlTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            127.0.0.1:3306/                                      | 127.0.0.1:3306/?allowPublicKeyRetrieval=true
            localhost/?useSSL=false                              | localhost/?sslMode=disable&allowPublicKeyRetrieval=true
            localhost/?sslMode=DISABLED                          | localhost/?sslMode=DISABLED&allowPublicKeyRetrieval=true
            localhost/?requireSSL=true                           | localhost/?requireSSL=true&sslMode=trust
            db.example/shop                                      | db.example/shop?sslMode=trust
            db.example/?sslMode=PREFERRED                        | db.example/?sslMode=trust
            db.example/?sslMode=VERIFY_IDENTITY                  | db.example/?sslMode=VERIFY_IDENTITY
            db.example/?useSSL=false                             | db.example/?sslMode=disable
            db.example/?useSSL=true&verifyServerCertificate=true | db.example/?verifyServerCertificate=true&sslMode=verify-ca
            """)
    void theChoiceOfTlsIsKept(String given, String used) {
        assertThat(new MySqlDialect().driverUrl("jdbc:mysql://" + given)).isEqualTo("jdbc:mariadb://" + used);
    }
}
