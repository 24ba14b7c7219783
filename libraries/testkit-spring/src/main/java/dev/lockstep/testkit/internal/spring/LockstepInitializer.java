package dev.lockstep.testkit.internal.spring;

import dev.lockstep.testkit.internal.common.ObjectFields;
import dev.lockstep.testkit.internal.outside.Application;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.ContextRefreshedEvent;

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
                }
            }
        });
        Application application = new SpringBeans(context.getBeanFactory());
        context.addApplicationListener((ApplicationListener<ApplicationEvent>) event -> {
            if (event instanceof ContextRefreshedEvent && event.getSource() == context) {
                Application.RUNNING.add(application);
            } else if (event instanceof ContextClosedEvent && event.getSource() == context) {
                Application.RUNNING.remove(application);
            }
        });
    }
}
