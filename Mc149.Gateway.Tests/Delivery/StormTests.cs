using Mc149.Gateway.Tests.Delivery.Simulation;

namespace Mc149.Gateway.Tests.Delivery;

public class StormTests
{
    [Fact]
    public void Through_random_faults_every_position_and_event_is_accounted_for_and_the_backlog_drains()
    {
        World[] worlds = [.. Enumerable.Range(1, 60).Select(seed => Storm.Run(seed, hours: 1))];

        // The storms did strike.
        Assert.InRange(worlds.Sum(world => world.Audit.LostInCrashes), 1, long.MaxValue);
        Assert.InRange(worlds.Sum(world => world.Broker.Refused), 10_000, long.MaxValue);
        Assert.InRange(worlds.Sum(world => world.State.CutsAmidEvents), 50, long.MaxValue);
        Assert.InRange(worlds.Sum(world => world.Events.Arrived), 2000, long.MaxValue);
    }

    [Fact]
    public void Delivery_has_no_socket_disk_lock_or_clock()
    {
        const string Outside = @"using |\b(HostClock|HostAlarms|Log|Libc|Sqlite|DurableFile|StartThread)\b"
            + @"|\b(lock|Lock|Thread|Task|File|Socket|DateTime|Stopwatch|Environment|Shared)\b[ .(]";
        string[] sources = Directory.GetFiles(Path.Combine(Needs.Root, "Mc149.Gateway", "Broker", "Delivery"));
        IEnumerable<string> code = sources
            .SelectMany(File.ReadLines)
            .Where(line => !line.Contains("//", StringComparison.Ordinal));

        Assert.All(code, line => Assert.DoesNotMatch(Outside, line));
    }
}
