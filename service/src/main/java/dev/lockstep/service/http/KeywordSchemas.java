package dev.lockstep.service.http;

import dev.lockstep.settings.Keyword;
import io.quarkus.smallrye.openapi.OpenApiFilter;
import org.eclipse.microprofile.openapi.OASFilter;
import org.eclipse.microprofile.openapi.models.media.Schema;

/** Has OpenAPI spell enum constants as the JSON does. */
@OpenApiFilter(stages = OpenApiFilter.RunStage.BUILD)
public class KeywordSchemas implements OASFilter {
    @Override
    public Schema filterSchema(Schema schema) {
        if (schema.getEnumeration() != null) {
            schema.setEnumeration(schema.getEnumeration().stream()
                    .<Object>map(constant -> ((Keyword) constant::toString).keyword())
                    .toList());
        }
        return schema;
    }
}
