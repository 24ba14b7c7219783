package dev.lockstep.testkit.internal.spring;

import dev.lockstep.testkit.internal.common.ObjectFields;
import dev.lockstep.testkit.internal.outside.Application;
import dev.lockstep.testkit.internal.scan.Scan;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.core.Ordered;

/** Sets Lockstep up in each application context, the slices of tests included. It uses no class of Boot's, whose packages differ between 3 and 4. */
public final class LockstepInitializer implements ApplicationContextInitializer<ConfigurableApplicationContext> {
    @Override
    public void initialize(ConfigurableApplicationContext context) {
        // This runs after the test has added its properties, and before any condition reads them.
        context.addBeanFactoryPostProcessor(new BeanDefinitionRegistryPostProcessor() {
            @Override
            public void postProcessBeanDefinitionRegistry(BeanDefinitionRegistry registry) {
                ConfigurableListableBeanFactory beans = context.getBeanFactory();
                beans.addBeanPostProcessor(
                        new WatchingPostProcessor(beans, EmbeddedProperties.addTo(context.getEnvironment())));
                if (ObjectFields.isPresent("jakarta.servlet.ServletRequestListener")) {
                    RequestStarts.addTo(beans);
                    if (Scan.isOn()) {
                        ServletCalls.addTo(beans, context);
                    }
                }
            }
        });
        Application application = new SpringBeans(context.getBeanFactory());
        context.addApplicationListener(new UpAndDown(context, application));
    }

    /** It comes first, since a scan races when the context is about to close, and other listeners then shut their executors down. */
    private record UpAndDown(ConfigurableApplicationContext context, Application application)
            implements ApplicationListener<ApplicationEvent>, Ordered {
        @Override
        public int getOrder() {
            return HIGHEST_PRECEDENCE;
        }

        @Override
        public void onApplicationEvent(ApplicationEvent event) {
            if (event instanceof ContextRefreshedEvent && event.getSource() == context) {
                Application.RUNNING.add(application);
                if (Scan.isOn()) {
                    SpringScan.begin(context);
                }
            } else if (event instanceof ContextClosedEvent && event.getSource() == context) {
                if (Scan.isOn()) {
                    SpringScan.end(context);
                }
                Application.RUNNING.remove(application);
            }
        }
    }
}
