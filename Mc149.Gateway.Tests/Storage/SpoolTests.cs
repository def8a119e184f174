using Mc149.Gateway.Diagnostics;
using Mc149.Gateway.Service;
using Mc149.Gateway.Storage;
using Mc149.Protocol.Portable.Telemetry;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Tests.Storage;

public class SpoolTests : Scratch
{
    private readonly HostAlarms alarms = new(new Log(_ => { }));

    [Theory]
    [InlineData(1, "one two", Alarms.None)]
    [InlineData(2, "", Alarms.SpoolCorrupt)]
    public void Format_1_opens_and_a_newer_one_is_set_aside(int version, string payloads, Alarms raised)
    {
        using (var database = new SqliteConnection($"Data Source={PathOf("spool.db")};Pooling=False"))
        {
            database.Open();
            using SqliteCommand command = database.CreateCommand();
            command.CommandText = $"CREATE TABLE positions (id INTEGER PRIMARY KEY, payload BLOB NOT NULL); INSERT INTO positions VALUES (7, x'6F6E65'), (8, x'74776F'); PRAGMA user_version = {version}";
            command.ExecuteNonQuery();
        }

        using var keeper = new SpoolKeeper(PathOf("spool.db"), long.MaxValue, alarms);
        keeper.Resume();

        Assert.Equal((payloads, raised), (string.Join(' ', keeper.Oldest(9).Payloads.Select(Encoding.ASCII.GetString)), alarms.Raised));
        Assert.Equal(version == 2, File.Exists(PathOf("spool.db.corrupt-1")));
    }

    [Fact]
    public void Damage_in_the_middle_is_counted_as_dropped_and_a_new_spool_takes_over()
    {
        using (var spool = new Spool(PathOf("spool.db"), long.MaxValue))
        {
            spool.Append(Enumerable.Repeat(new byte[200], 1000));
        }

        using (FileStream file = File.OpenWrite(PathOf("spool.db")))
        {
            file.Position = 20 * 4096;
            file.Write(new byte[4096]);
        }

        using var keeper = new SpoolKeeper(PathOf("spool.db"), long.MaxValue, alarms);

        Assert.Empty(keeper.Oldest(1000).Payloads);
        Assert.True(keeper.Append([[1]]));
        Assert.Equal((1000, 1, Alarms.SpoolCorrupt), (keeper.Dropped, keeper.Count, alarms.Raised));
    }

    [Fact]
    public void The_default_limit_holds_a_week_at_1_Hz()
    {
        // A hundredth of the limit must hold a hundredth of a week of the longest payloads.
        using var keeper = new SpoolKeeper(PathOf("spool.db"), GatewaySettings.DefaultSpoolMegabytes * 10_000L, alarms);
        keeper.Append([.. Enumerable.Repeat(new byte[200], 6048)]);
        Assert.Equal(0, keeper.Dropped);

        keeper.Append([.. Enumerable.Repeat(new byte[200], 20_000)]);
        Assert.Equal((26_048, Alarms.SpoolFull), (keeper.Dropped + keeper.Count, alarms.Raised));
    }
}
