package dev.lockstep.testkit.internal.spring;

import dev.lockstep.testkit.internal.common.ObjectFields;
import java.util.Optional;
import java.util.concurrent.Executor;
import javax.sql.DataSource;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.event.SimpleApplicationEventMulticaster;
import org.springframework.core.task.SyncTaskExecutor;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.annotation.AsyncAnnotationBeanPostProcessor;

/** Watches the data sources and executors of a context as they are made. */
final class WatchingPostProcessor implements BeanPostProcessor {
    private final ConfigurableListableBeanFactory beans;
    private final DataSources dataSources;

    WatchingPostProcessor(ConfigurableListableBeanFactory beans, Optional<EmbeddedProperties> embedded) {
        this.beans = beans;
        this.dataSources = new DataSources(embedded);
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof AsyncAnnotationBeanPostProcessor async) {
            AsyncMethods.watch(async);
        } else if (bean instanceof SimpleApplicationEventMulticaster events) {
            ObjectFields.read(events, "taskExecutor", Executor.class)
                    .ifPresent(executor -> events.setTaskExecutor((Executor) TaskExecutors.watch(executor)));
        } else if (bean instanceof DataSource dataSource) {
            return ifItFits(dataSources.watch(dataSource), bean, name);
        } else if ((bean instanceof Executor || bean instanceof TaskScheduler) && !(bean instanceof SyncTaskExecutor)) {
            return ifItFits(TaskExecutors.watch(bean), bean, name);
        }
        return bean;
    }

    /** A bean that is declared by a final class stays as it is. A race then says that it cannot see it. */
    private Object ifItFits(Object standIn, Object bean, String name) {
        Class<?> declared = beans.containsBeanDefinition(name)
                ? beans.getMergedBeanDefinition(name).getResolvableType().resolve()
                : null;
        return declared != null && declared.isInstance(bean) && !declared.isInstance(standIn) ? bean : standIn;
    }
}
