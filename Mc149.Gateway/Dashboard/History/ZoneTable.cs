using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>The zones that each gateway last had. A set is kept once, however many have it.</summary>
internal sealed class ZoneTable(SqliteConnection database)
{
    public void Add(GatewayRow member, HistoryEntry entry)
    {
        if (entry is ZonesEntry zones)
        {
            database.Run(
                "INSERT INTO zones VALUES ($1, $2, $3) "
                + "ON CONFLICT (gateway) DO UPDATE SET payload = $2, zone_set = $3 WHERE payload != $2",
                member.Id, zones.Payload, zones.Set);
        }
        else if (entry is ZoneSetEntry set)
        {
            database.Run("INSERT OR IGNORE INTO zone_sets VALUES ($1, $2)", set.Set, set.Outlines);
        }
    }

    /// <summary>By the gateway's row.</summary>
    public Dictionary<long, StoredZones> ReadAll()
    {
        Dictionary<string, byte[]?> sets = database
            .Rows(row => (row.GetString(0), row.GetValue(1) as byte[]), "SELECT name, outlines FROM zone_sets")
            .ToDictionary();
        return database.Rows(Read, "SELECT gateway, payload, coalesce(zone_set, '') FROM zones").ToDictionary();

        (long, StoredZones) Read(SqliteDataReader row) =>
            (row.GetInt64(0), new(row.GetValue(1) as byte[] ?? [], sets.GetValueOrDefault(row.GetString(2))));
    }

    public void DropUnusedSets() =>
        database.Run("DELETE FROM zone_sets WHERE name NOT IN (SELECT zone_set FROM zones WHERE zone_set NOT NULL)");
}
