using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>The table of gateways, held in memory. What changes with each message is saved only now and then.</summary>
internal sealed class GatewayTable(SqliteConnection database)
{
    private readonly HashSet<GatewayRow> unsaved = [];
    private readonly Dictionary<string, GatewayRow> members = database
        .Rows(Read, "SELECT id, name, heard, newest, offline, retired, health FROM gateways")
        .ToDictionary(member => member.Name);

    public IReadOnlyCollection<GatewayRow> Members => members.Values;

    public GatewayRow? Find(string name) => members.GetValueOrDefault(name);

    public GatewayRow Enter(string name, long nowUnixMs)
    {
        if (!members.TryGetValue(name, out GatewayRow? member))
        {
            const string Insert = "INSERT INTO gateways VALUES (NULL, $1, $2, NULL, 0, 0, NULL) RETURNING id";
            long id = database.Number(Insert, name, nowUnixMs);
            members[name] = member = new GatewayRow(id, name) { HeardUnixMs = nowUnixMs };
        }

        unsaved.Add(member);
        return member;
    }

    public void Save(GatewayRow member) => database.Run(
        "UPDATE gateways SET heard = $2, newest = $3, offline = $4, retired = $5, health = $6 WHERE id = $1",
        member.Id, member.HeardUnixMs, member.NewestUnixMs, member.IsOffline, member.IsRetired, member.Health);

    public void SaveAll()
    {
        unsaved.ToList().ForEach(Save);
        unsaved.Clear();
    }

    public void Remove(GatewayRow member)
    {
        database.Run("DELETE FROM gateways WHERE id = $1", member.Id);
        database.Run("DELETE FROM zones WHERE gateway = $1", member.Id);
        database.Run("DELETE FROM clock_equipment WHERE gateway = $1", member.Id);
        database.Run("DELETE FROM notices WHERE gateway = $1", member.Name);
        members.Remove(member.Name);
        unsaved.Remove(member);
    }

    private static GatewayRow Read(SqliteDataReader row) => new(row.GetInt64(0), row.GetString(1))
    {
        HeardUnixMs = row.GetInt64(2),
        NewestUnixMs = row.IsDBNull(3) ? null : row.GetInt64(3),
        IsOffline = row.GetBoolean(4),
        IsRetired = row.GetBoolean(5),
        Health = row.GetValue(6) as byte[],
    };
}
