using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Broker.Storage;
using Mc149.Gateway.Platform;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Storage;

/// <summary>What cards do to files. Each position must then be given back unchanged, or counted.</summary>
public class DamageTests : Scratch
{
    private const int Stored = 2000;

    private int cases;

    [Theory]
    [InlineData("bit", 5)]
    [InlineData("sector", 30)]
    [InlineData("tail", 30)]
    [InlineData("cut", Stored)]
    [InlineData("empty", Stored)]
    [InlineData("gone", Stored)]
    public void After_an_orderly_stop(string damage, int mostLost) =>
        Property.Holds(damage == "bit" ? 150 : 25, random =>
    {
        string path = Fill(isKilled: false);
        Damage(path, damage, random);
        Assert.InRange(Drain(path), 0, mostLost);
    });

    [Theory]
    [InlineData("bit", "-wal")]
    [InlineData("sector", "-wal")]
    [InlineData("cut", "-wal")]
    [InlineData("gone", "-wal")]
    [InlineData("sector", "")]
    [InlineData("empty", "")]
    [InlineData("bit", "-tally")]
    public void After_a_kill(string damage, string ending) => Property.Holds(20, random =>
    {
        string path = Fill(isKilled: true);
        Damage(path + ending, damage, random);
        Drain(path);
    });

    [Fact]
    public void A_zeroed_sector_in_a_spool_of_0_2_0_costs_only_its_rows()
    {
        byte[] bytes = File.ReadAllBytes(Needs.Released("0.2.0/state/spool.db"));
        bytes.AsSpan(bytes.Length / 2048 * 1024, 512).Clear();
        var alarms = new HostAlarms(Log.Silent);
        using var keeper = new SpoolKeeper(Write("spool.db", bytes), long.MaxValue, alarms);

        DiskResult result = keeper.Do(new DiskJob([], [], 0, 1000));

        Assert.InRange(result.Read!.Length, 90, 100);
        Assert.Equal((101, Alarms.SpoolCorrupt), (result.Read.Length + result.DamagedRows, alarms.Raised()));
    }

    private static byte[] PayloadOf(long id) =>
        Encoding.ASCII.GetBytes($"{{\"n\":{id},\"fix\":\"ok\",\"pad\":\"{new string('x', 150)}\"}}");

    private static void Damage(string path, string kind, Random random)
    {
        byte[] bytes = File.ReadAllBytes(path);
        int at = random.Next(bytes.Length);
        bytes[at] ^= (byte)(kind == "bit" ? 1 << random.Next(8) : 0);
        bytes.AsSpan(at / 512 * 512, kind == "sector" ? Math.Min(512, bytes.Length - (at / 512 * 512)) : 0).Clear();
        File.WriteAllBytes(
            path, kind switch { "tail" => bytes[..^1024], "cut" => bytes[..at], "empty" => [], _ => bytes });
        if (kind == "gone")
        {
            File.Delete(path);
        }
    }

    // Gives how many are lost.
    private static long Drain(string path)
    {
        var alarms = new HostAlarms(Log.Silent);
        using var keeper = new SpoolKeeper(path, long.MaxValue, alarms);
        var arrived = new HashSet<long>();
        long counted = 0;
        long[] ids = [];
        do
        {
            DiskResult result = keeper.Do(new DiskJob(ids, [], arrived.DefaultIfEmpty().Max(), 300));
            Assert.All(result.Read!, row => Assert.Equal(PayloadOf(row.Id), row.Payload));
            ids = [.. result.Read!.Select(row => row.Id)];
            arrived.UnionWith(ids);
            counted += result.DamagedRows;
        }
        while (ids.Length > 0);

        Assert.Equal(Stored, arrived.Count + counted);
        Assert.True(counted == 0 || alarms.Raised() == Alarms.SpoolCorrupt);
        Assert.False(keeper.HasFile);
        return counted;
    }

    // A kill leaves the files as they are while the spool is open.
    private string Fill(bool isKilled)
    {
        string name = $"case-{++cases}";
        string model = PathOf("model");
        if (cases == 1)
        {
            using var spool = new Spool(PathOf("open/spool.db"));
            foreach (int[] ids in Enumerable.Range(1, Stored).Chunk(40))
            {
                spool.Write([], ids.Select(id => new SpoolRow(id, PayloadOf(id))));
            }

            if (!isKilled)
            {
                spool.Dispose();
            }

            Child.Run("cp", "-r", PathOf("open"), model);
        }

        Array.ForEach(
            Directory.GetFiles(model), file => Write($"{name}/{Path.GetFileName(file)}", File.ReadAllBytes(file)));
        return PathOf(name + "/spool.db");
    }
}
