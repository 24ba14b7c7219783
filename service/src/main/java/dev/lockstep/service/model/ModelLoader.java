package dev.lockstep.service.model;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.service.mapping.UserCode;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import net.bytebuddy.dynamic.ClassFileLocator;
import org.hibernate.bytecode.enhance.internal.bytebuddy.ModelTypePool;
import org.hibernate.bytecode.enhance.spi.DefaultEnhancementContext;
import org.hibernate.bytecode.enhance.spi.Enhancer;
import org.hibernate.bytecode.enhance.spi.UnloadedField;
import org.hibernate.bytecode.enhance.spi.UnsupportedEnhancementStrategy;
import org.hibernate.bytecode.internal.bytebuddy.BytecodeProviderImpl;
import org.jspecify.annotations.Nullable;

/**
 * Loads an application's classes when they are first used. It gives none of its service files or configuration, so that
 * nothing else of the application comes to life.
 */
final class ModelLoader extends ClassLoader {

    /** What the entities share with the Hibernate that maps them. The application's own versions of these are passed over. */
    private static final Pattern SHARED =
            Pattern.compile("(java|javax|jdk|sun|jakarta|org\\.w3c|org\\.xml|org\\.hibernate|net\\.bytebuddy"
                    + "|com\\.fasterxml\\.jackson|org\\.slf4j|org\\.jboss\\.logging|org\\.postgresql|dev\\.lockstep\\.entity"
                    + "|io\\.quarkus\\.(hibernate\\.orm|panache))\\..*");

    static {
        registerAsParallelCapable();
    }

    private final ClassSources sources;
    final ClassRewriter rewriter;
    private final @Nullable Enhancer enhancer;
    private final Map<String, String> unenhanced = new ConcurrentHashMap<>();

    /** An enhancing one does to mapped classes what Quarkus does when it builds. */
    ModelLoader(ClassSources sources, ClassRewriter rewriter, boolean enhancing) {
        super(UserCode.LOADER, ModelLoader.class.getClassLoader());
        this.sources = sources;
        this.rewriter = rewriter;
        this.enhancer = enhancing
                ? new BytecodeProviderImpl()
                        .getEnhancer(new AsQuarkus(), ModelTypePool.buildModelTypePool(new Locator()))
                : null;
    }

    private static final class AsQuarkus extends DefaultEnhancementContext {
        @Override
        public boolean doBiDirectionalAssociationManagement(UnloadedField field) {
            return false;
        }

        /** Quarkus would go on, and not notice changes to a property whose field has another name. */
        @Override
        public UnsupportedEnhancementStrategy getUnsupportedEnhancementStrategy() {
            return UnsupportedEnhancementStrategy.FAIL;
        }
    }

    /** Gives the enhancer each class as it is before enhancement. */
    private final class Locator implements ClassFileLocator {
        private final ClassFileLocator shared = ClassFileLocator.ForClassLoader.of(getParent());

        @Override
        public Resolution locate(String name) throws IOException {
            Optional<byte[]> own = isProvided(name) ? Optional.empty() : sources.bytes(name);
            return own.isPresent() ? new Resolution.Explicit(rewriter.rewrite(name, own.get())) : shared.locate(name);
        }

        @Override
        public void close() {}
    }

    static boolean isProvided(String className) {
        return SHARED.matcher(className).matches()
                && ModelLoader.class.getClassLoader().getResource(className.replace('.', '/') + ".class") != null;
    }

    /** Why a class that has been loaded could not be enhanced, if it could not. */
    Optional<String> whyUnenhanced(String className) {
        return Optional.ofNullable(unenhanced.get(className));
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        synchronized (getClassLoadingLock(name)) {
            Class<?> loaded = findLoadedClass(name);
            if (loaded != null) {
                return loaded;
            }
            if (SHARED.matcher(name).matches()) {
                return super.loadClass(name, resolve);
            }
            return sources.bytes(name).isPresent()
                    ? findClass(name)
                    : getParent().loadClass(name);
        }
    }

    @Override
    protected Class<?> findClass(String name) throws ClassNotFoundException {
        // Parts of another Hibernate would not fit ours. Its annotations are only passed over.
        byte[] bytes = sources.bytes(name)
                .filter(found -> !name.matches(
                        "org\\.hibernate\\.(envers\\.(boot|configuration)|boot|engine|internal|cfg)\\..*"))
                .orElseThrow(() -> new ClassNotFoundException(name));
        if (ClassRewriter.isMapped(bytes)) {
            bytes = enhance(name, rewriter.rewrite(name, bytes), ClassRewriter.wasEnhanced(bytes));
        }
        return defineClass(name, bytes, 0, bytes.length);
    }

    private byte[] enhance(String name, byte[] bytes, boolean wasEnhanced) {
        if (enhancer == null) {
            return bytes;
        }
        if (wasEnhanced) {
            unenhanced.put(name, "its build has enhanced it already, for another Hibernate");
            return bytes;
        }
        try {
            synchronized (enhancer) {
                return requireNonNullElse(enhancer.enhance(name, bytes), bytes);
            }
        } catch (RuntimeException e) {
            List<Throwable> chain = UserCode.chain(e);
            String message = String.valueOf(chain.get(chain.size() - 1).getMessage());
            unenhanced.put(
                    name,
                    message.contains("no underlying field") || message.contains("no field named")
                            ? "a property has no field of its name, so Quarkus would not notice changes to it"
                            : "Hibernate's enhancer fails on it");
            return bytes;
        }
    }

    /** Only for the libraries' own use, such as their message bundles. */
    @Override
    public @Nullable InputStream getResourceAsStream(String name) {
        Optional<byte[]> own = name.startsWith("META-INF/") || name.startsWith("hibernate")
                ? Optional.empty()
                : sources.resource(name);
        return own.isPresent() ? new ByteArrayInputStream(own.get()) : super.getResourceAsStream(name);
    }
}
