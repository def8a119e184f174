using Mc149.Gateway.Broker.Delivery;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Delivery.Simulation;

/// <summary>Hours of random faults, all from one seed, and then a calm in which the backlog must drain.</summary>
internal static class Storm
{
    private const int CalmSeconds = 3600;

    /// <exception cref="InvalidOperationException">A promise was broken. The message names the seed.</exception>
    public static World Run(int seed, double hours)
    {
        var random = new Random(seed);
        var world = new World(seed, new Weather(), backlogPerSecond: random.Next(4) == 0 ? 50 : 200);
        try
        {
            while (world.Time.NowMs < hours * 3_600_000)
            {
                Strike(world, random);
            }

            (world.Weather, world.EpochsPerSecond) = (new Weather(), 1);
            world.Link?.Reset();
            bool drains = world.RunUntil(() => world.IsDrained && world.Alarms == Alarms.None, CalmSeconds);
            Audit.Require(drains, "the backlog does not drain");
            world.EpochsPerSecond = 0;
            world.Run(30);
            Audit.Require(world.Audit.Owed == 0, "a position never arrived");
            Audit.Require(world.EventDisk.Count == 0, "an event is stuck");
            Audit.Require(world.OwedEvents.Count == 0 || world.Log.Exists(IsOfEvents), "an event never arrived");
            return world;
        }
        catch (Exception failure)
        {
            string story = $"Seed {seed} fails after {world.Time.NowMs / 1000.0} s: {failure.Message}.";
            throw new InvalidOperationException($"{story} {world.Alarms}, in {world.Weather}", failure);
        }
    }

    private static bool IsOfEvents(string line) =>
        line.Contains("a message on mc149/a/event", StringComparison.Ordinal);

    private static void Strike(World world, Random random)
    {
        Weather before = world.Weather;
        world.Weather = Weather.Foul(random);
        world.EpochsPerSecond = random.Next(20) switch { 0 => 0, 1 => 10, 2 => 20, _ => 1 };
        world.SendEvent();
        switch (random.Next(16))
        {
            case 0 or 1:
                world.Restart(isOrderly: random.Next(2) == 0);
                break;
            case 2:
                world.Disk.IsDamaged = true;
                break;
            case 3:
                world.NextIsPoison =
                    random.GetItems([SendOutcome.Denied, SendOutcome.Unanswered, SendOutcome.HungUpOn], 1)[0];
                break;
        }

        if (world.Weather.IsDown || (world.Weather.Terms != before.Terms && random.Next(2) == 0))
        {
            world.Link?.Reset();
        }

        // Mostly short, so that faults meet in mid-recovery. At 20 Hz a long one would overflow the memory.
        world.Run(random.Next(3) > 0 || world.EpochsPerSecond > 1 ? random.Next(1, 60) : random.Next(900));
    }
}
