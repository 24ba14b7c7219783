package dev.lockstep.service.model;

import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import net.bytebuddy.jar.asm.AnnotationVisitor;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.ClassWriter;
import net.bytebuddy.jar.asm.FieldVisitor;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Type;
import net.bytebuddy.utility.OpenedClassReader;
import org.jspecify.annotations.Nullable;

/** Takes out of a mapped class what cannot work in a sandbox, and keeps a note of each thing. */
final class ClassRewriter {

    private static final int API = OpenedClassReader.ASM_API;

    private final ContainerNeeds needs;
    private final Map<String, Set<String>> notes = new ConcurrentHashMap<>();

    ClassRewriter(EntityIndex index) {
        this.needs = new ContainerNeeds(index);
    }

    Set<String> notesOn(String className) {
        return notes.getOrDefault(className, Set.of());
    }

    /** Whether an application's build has enhanced it, for its own Hibernate. */
    static boolean wasEnhanced(byte[] bytes) {
        return ClassSources.has(bytes, "org/hibernate/engine/spi/Managed");
    }

    byte[] rewrite(String className, byte[] bytes) {
        if (!wasEnhanced(bytes) && !ClassSources.has(bytes, "persistence/EntityListeners;", "TABLE")) {
            return bytes;
        }
        Set<String> own = new TreeSet<>();
        ClassWriter writer = new ClassWriter(0);
        OpenedClassReader.of(bytes, true).accept(new Rewrite(writer, className, own), 0);
        notes.put(className, own);
        return writer.toByteArray();
    }

    private final class Rewrite extends ClassVisitor {
        private final String className;
        private final Set<String> notes;

        Rewrite(ClassVisitor next, String className, Set<String> notes) {
            super(API, next);
            this.className = className;
            this.notes = notes;
        }

        /** Without these interfaces Hibernate takes it for a plain class, and its added methods do no harm. */
        @Override
        public void visit(int version, int access, String name, String signature, String parent, String[] interfaces) {
            String[] kept = Arrays.stream(interfaces)
                    .filter(type -> !type.startsWith("org/hibernate/engine/spi/"))
                    .toArray(String[]::new);
            String generic = signature == null ? null : signature.replaceAll("Lorg/hibernate/engine/spi/\\w+;", "");
            super.visit(version, access, name, generic, parent, kept);
        }

        @Override
        public AnnotationVisitor visitAnnotation(String descriptor, boolean visible) {
            AnnotationVisitor next = super.visitAnnotation(descriptor, visible);
            return !descriptor.equals("Ljakarta/persistence/EntityListeners;")
                    ? next
                    : new AnnotationVisitor(API, next) {
                        @Override
                        public AnnotationVisitor visitArray(String name) {
                            return new AnnotationVisitor(API, super.visitArray(name)) {
                                @Override
                                public void visit(String none, Object value) {
                                    String listener = ((Type) value).getClassName();
                                    needs.of(listener)
                                            .ifPresentOrElse(
                                                    reason -> notes.add("The listener " + listener + " was skipped: "
                                                            + reason + "."),
                                                    () -> super.visit(none, value));
                                }
                            };
                        }
                    };
        }

        @Override
        public FieldVisitor visitField(int access, String name, String type, String signature, Object value) {
            return new FieldVisitor(API, super.visitField(access, name, type, signature, value)) {
                @Override
                public AnnotationVisitor visitAnnotation(String descriptor, boolean visible) {
                    return onMember(descriptor, super.visitAnnotation(descriptor, visible));
                }
            };
        }

        @Override
        public MethodVisitor visitMethod(int access, String name, String type, String signature, String[] thrown) {
            return new MethodVisitor(API, super.visitMethod(access, name, type, signature, thrown)) {
                @Override
                public AnnotationVisitor visitAnnotation(String descriptor, boolean visible) {
                    return onMember(descriptor, super.visitAnnotation(descriptor, visible));
                }
            };
        }

        /** Hibernate reads a table of ids on a second connection, which would be outside the sandbox. */
        private AnnotationVisitor onMember(String descriptor, AnnotationVisitor next) {
            return !descriptor.equals("Ljakarta/persistence/GeneratedValue;")
                    ? next
                    : new AnnotationVisitor(API, next) {
                        private @Nullable Object generator;
                        private boolean fromTable;

                        @Override
                        public void visit(String name, Object value) {
                            generator = value;
                        }

                        @Override
                        public void visitEnum(String name, String type, String value) {
                            fromTable = value.equals("TABLE");
                            super.visitEnum(name, type, fromTable ? "SEQUENCE" : value);
                        }

                        @Override
                        public void visitEnd() {
                            if (fromTable) {
                                notes.add("The ids of " + className
                                        + " come from a sequence here, and not from their table.");
                            } else if (generator != null) {
                                super.visit("generator", generator);
                            }
                            super.visitEnd();
                        }
                    };
        }
    }
}
