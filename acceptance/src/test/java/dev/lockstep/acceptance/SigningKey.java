package dev.lockstep.acceptance;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.bouncycastle.bcpg.ArmoredOutputStream;
import org.bouncycastle.bcpg.PublicKeyPacket;
import org.bouncycastle.openpgp.PGPException;
import org.bouncycastle.openpgp.PGPSecretKeyRing;
import org.bouncycastle.openpgp.PGPSignature;
import org.bouncycastle.openpgp.PGPSignatureList;
import org.bouncycastle.openpgp.PGPUtil;
import org.bouncycastle.openpgp.api.bc.BcOpenPGPApi;
import org.bouncycastle.openpgp.bc.BcPGPObjectFactory;
import org.bouncycastle.openpgp.operator.bc.BcPGPContentVerifierBuilderProvider;

/** A throwaway OpenPGP key with no passphrase. */
record SigningKey(PGPSecretKeyRing ring) {
    static SigningKey generate() throws PGPException {
        return new SigningKey(new BcOpenPGPApi()
                .generateKey(PublicKeyPacket.VERSION_4)
                .withPrimaryKey(generator -> generator.generateRsaKeyPair(2048))
                .addUserId("test")
                .build()
                .getPGPSecretKeyRing());
    }

    String armored() throws IOException {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        try (ArmoredOutputStream armor = new ArmoredOutputStream(text)) {
            ring.encode(armor);
        }
        return text.toString(UTF_8);
    }

    /** By the signature in the {@code .asc} beside it. */
    boolean hasSigned(Path file) throws IOException, PGPException {
        try (InputStream armor = Files.newInputStream(Path.of(file + ".asc"))) {
            PGPSignature signature =
                    ((PGPSignatureList) new BcPGPObjectFactory(PGPUtil.getDecoderStream(armor)).nextObject()).get(0);
            signature.init(new BcPGPContentVerifierBuilderProvider(), ring.getPublicKey());
            signature.update(Files.readAllBytes(file));
            return signature.verify();
        }
    }
}
