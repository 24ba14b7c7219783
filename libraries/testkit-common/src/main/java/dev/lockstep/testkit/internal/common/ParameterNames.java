package dev.lockstep.testkit.internal.common;

import static java.util.stream.Collectors.toMap;

import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.lang.reflect.Parameter;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.ClassWriter;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Type;
import net.bytebuddy.utility.OpenedClassReader;
import org.jspecify.annotations.Nullable;

/** Java 17 hands a transformer the bytes of a loaded class without the names of its parameters, by which frameworks bind arguments. */
record ParameterNames(Map<String, List<Parameter>> bySignature) {
    static ParameterNames of(Class<?> type) {
        return new ParameterNames(Stream.<Executable>concat(
                        Stream.of(type.getDeclaredMethods()), Stream.of(type.getDeclaredConstructors()))
                .filter(each -> Stream.of(each.getParameters()).anyMatch(Parameter::isNamePresent))
                .collect(toMap(ParameterNames::signature, each -> List.of(each.getParameters()))));
    }

    static String signature(Executable code) {
        return code instanceof Method method
                ? method.getName() + Type.getMethodDescriptor(method)
                : "<init>" + Type.getConstructorDescriptor((Constructor<?>) code);
    }

    byte[] writtenInto(byte[] bytes) {
        ClassReader reader = OpenedClassReader.of(bytes, true);
        ClassWriter writer = new ClassWriter(reader, 0);
        reader.accept(
                new ClassVisitor(OpenedClassReader.ASM_API, writer) {
                    @Override
                    public MethodVisitor visitMethod(
                            int access,
                            String name,
                            String descriptor,
                            @Nullable String generics,
                            String @Nullable [] thrown) {
                        MethodVisitor method = super.visitMethod(access, name, descriptor, generics, thrown);
                        List<Parameter> parameters = bySignature.get(name + descriptor);
                        return parameters == null ? method : naming(method, parameters);
                    }
                },
                0);
        return writer.toByteArray();
    }

    private static MethodVisitor naming(MethodVisitor method, List<Parameter> parameters) {
        parameters.forEach(
                each -> method.visitParameter(each.isNamePresent() ? each.getName() : null, each.getModifiers()));
        return new MethodVisitor(OpenedClassReader.ASM_API, method) {
            @Override
            public void visitParameter(@Nullable String name, int access) {
                // A later Java keeps them, and they have been written.
            }
        };
    }
}
