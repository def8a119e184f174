using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Broker.Storage;
using Mc149.Gateway.Platform;
using Mc149.Gateway.Service;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Telemetry;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Tests.Storage;

public class SpoolTests : Scratch
{
    private readonly HostAlarms alarms = new(Log.Silent);

    [Theory]
    [InlineData(1, "one two", Alarms.None)]
    [InlineData(3, "", Alarms.SpoolCorrupt)]
    public void Format_1_opens_and_a_newer_one_is_set_aside(int version, string payloads, Alarms raised)
    {
        using (var database = new SqliteConnection($"Data Source={PathOf("spool.db")};Pooling=False"))
        {
            database.Open();
            using SqliteCommand command = database.CreateCommand();
            command.CommandText = $"""
                CREATE TABLE positions (id INTEGER PRIMARY KEY, payload BLOB NOT NULL);
                INSERT INTO positions VALUES (7, x'6F6E65'), (8, x'74776F');
                PRAGMA user_version = {version}
                """;
            command.ExecuteNonQuery();
        }

        using var keeper = new SpoolKeeper(PathOf("spool.db"), long.MaxValue, alarms);
        IEnumerable<string> read = Read(keeper, 9).Read!.Select(row => Encoding.ASCII.GetString(row.Payload));

        Assert.Equal((payloads, raised), (string.Join(' ', read), alarms.Raised()));
        Assert.Equal(version == 3, File.Exists(PathOf("spool.db.corrupt-1")));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void An_empty_spool_stays_only_if_asked_and_then_opens_whole(bool keepsFile)
    {
        using (var first = new SpoolKeeper(PathOf("spool.db"), long.MaxValue, alarms))
        {
            long id = first.Do(new DiskJob([], [[1]], 0, 0)).FirstStoredId;
            first.Do(new DiskJob([id], [], 0, 0) { KeepsFile = keepsFile });
        }

        Assert.Equal(keepsFile, File.Exists(PathOf("spool.db")));
        using var next = new SpoolKeeper(PathOf("spool.db"), long.MaxValue, alarms);
        Assert.Equal((0, Alarms.None), (Read(next, 9).Read!.Length, alarms.Raised()));
    }

    [Fact]
    public void The_default_limit_holds_a_week_at_1_Hz()
    {
        // A hundredth of the limit must hold a hundredth of a week of the longest payloads.
        using var keeper = new SpoolKeeper(
            PathOf("spool.db"), new SettingValues(HostSettings.Table)[HostSettings.SpoolSize] / 100, alarms);
        Assert.Equal(0, Store(keeper, 6048).LostRows);

        DiskResult full = Store(keeper, 20_000);
        Assert.Equal(26_048, full.LostRows + full.Rows);
        Assert.Equal(full.LostThroughId + 1, Read(keeper, 1).Read![0].Id);
    }

    [Fact]
    public void Rows_that_are_released_out_of_order_stay_gone_and_counted_over_restarts()
    {
        var random = new Random(149);
        var kept = new SortedSet<long>();
        for (int run = 0; run < 6; run++)
        {
            using var keeper = new SpoolKeeper(PathOf("spool.db"), long.MaxValue, alarms);
            Assert.Equal(kept.Count, Read(keeper, 0).Rows);
            long firstId = Store(keeper, 3000).FirstStoredId;
            kept.UnionWith(Enumerable.Range(0, 3000).Select(i => firstId + i));
            long[] released = [.. kept.Where(id => random.Next(3) == 0 || id == kept.Max || id == kept.Min)];
            kept.ExceptWith(released);

            DiskResult result = keeper.Do(new DiskJob(released, [], 0, int.MaxValue));
            Assert.Equal(kept, result.Read!.Select(row => row.Id));
            Assert.Equal(kept.Count, result.Rows);
        }
    }

    private static DiskResult Read(SpoolKeeper keeper, int count) => keeper.Do(new DiskJob([], [], 0, count));

    private static DiskResult Store(SpoolKeeper keeper, int count) =>
        keeper.Do(new DiskJob([], [.. Enumerable.Repeat(new byte[200], count)], 0, 0));
}
