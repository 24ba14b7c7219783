package dev.lockstep.testkit.internal.spring;

import dev.lockstep.testkit.internal.operation.OperationSink;
import jakarta.servlet.ServletRequestEvent;
import jakarta.servlet.ServletRequestListener;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/** Tells a race which thread serves a request, since Java lists no virtual one. */
final class RequestStarts implements ServletRequestListener {
    static void addTo(ConfigurableListableBeanFactory beans) {
        beans.registerSingleton(RequestStarts.class.getName(), new RequestStarts());
    }

    @Override
    public void requestInitialized(ServletRequestEvent event) {
        OperationSink.sendRequestStart();
    }
}
