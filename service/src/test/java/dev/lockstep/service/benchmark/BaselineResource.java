package dev.lockstep.service.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.api.AdditionInput;
import dev.lockstep.api.ItemView;
import dev.lockstep.entity.IntVersionItem;
import io.agroal.api.AgroalDataSource;
import io.quarkus.arc.properties.IfBuildProperty;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.jboss.resteasy.reactive.RestPath;

/** The same addition as the optimistic strategy's, with none of Lockstep around it. */
@Path("/api/baseline")
@IfBuildProperty(name = "benchmark", stringValue = "Overhead")
public class BaselineResource {
    @Inject
    AgroalDataSource pool;

    @POST
    @Path("panache/{id}")
    @Transactional
    public IntVersionItem panache(@RestPath long id, AdditionInput input) {
        IntVersionItem item = IntVersionItem.findById(id);
        item.setAmount(item.getAmount() + input.add());
        return item;
    }

    @POST
    @Path("jdbc/{id}")
    public ItemView jdbc(@RestPath long id, AdditionInput input) throws SQLException {
        try (Connection connection = pool.getConnection();
                PreparedStatement select =
                        connection.prepareStatement("select data, amount, version from item_int where id = ?");
                PreparedStatement update = connection.prepareStatement(
                        "update item_int set amount = ?, version = ? where id = ? and version = ?")) {
            connection.setAutoCommit(false);
            select.setLong(1, id);
            try (ResultSet row = select.executeQuery()) {
                assertThat(row.next()).isTrue();
                ItemView next = new ItemView(id, row.getString(1), row.getLong(2) + input.add(), row.getInt(3) + 1);
                update.setLong(1, next.amount());
                update.setObject(2, next.version());
                update.setLong(3, id);
                update.setInt(4, row.getInt(3));
                assertThat(update.executeUpdate()).isOne();
                connection.commit();
                return next;
            }
        }
    }
}
