using Mc149.Gateway.Broker.Delivery;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Delivery.Simulation;

/// <summary>Hours of random faults, all from one seed, and then a calm in which the backlog must drain.</summary>
internal static class Storm
{
    private const int CalmSeconds = 3600;

    private static readonly StoredStream[] EventStreams = [.. StoredStream.All.Except([StoredStream.Positions])];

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

            world.Weather = new Weather();
            world.EpochsPerSecond = 1;
            world.Link?.Reset();
            bool drains = world.RunUntil(() => world.IsDrained && world.Alarms == Alarms.None, CalmSeconds);
            Audit.Require(drains, "the backlog does not drain");
            world.EpochsPerSecond = 0;
            world.Run(30);
            Audit.Require(world.Audit.Owed == 0, "a position never arrived");
            Audit.Require(world.RunUntil(() => HoldsNoEvent(world), CalmSeconds), "an event is stuck");
            world.Events.AddDropsOf(world.Dispatcher);
            world.Events.CheckAllAreAccountedFor();
            return world;
        }
        catch (Exception failure)
        {
            string story = $"Seed {seed} fails after {world.Time.NowMs / 1000.0} s: {failure.Message}.";
            throw new InvalidOperationException($"{story} {world.Alarms}, in {world.Weather}", failure);
        }
    }

    private static bool HoldsNoEvent(World world) =>
        world.State is { IsWriting: false, EventsOnCard: 0 } && world.Spools.Values.All(spool => spool.Count == 0);

    private static void SendLargeMessages(World world, Random random)
    {
        world.Dispatcher.SendReply(null, new byte[random.Next(64_000)], null, world.Time.NowMs);
        world.Link?.SendDown(random.Next(65_000));
        if (random.Next(2) == 0)
        {
            world.Run(random.Next(30));
            world.Link?.Cut();
        }
    }

    private static void Strike(World world, Random random)
    {
        Weather before = world.Weather;
        world.Weather = Weather.Foul(random);
        world.EpochsPerSecond = random.Next(20) switch { 0 => 0, 1 => 10, 2 => 20, _ => 1 };
        foreach (StoredStream stream in random.GetItems(EventStreams, random.Next(4)))
        {
            world.Events.Happen(stream);
        }

        switch (random.Next(16))
        {
            case 0 or 1:
                // At any point of those events' way through the state, the spool and the link.
                world.Run(3 * Math.Pow(random.NextDouble(), 2));
                world.Restart(isOrderly: random.Next(2) == 0);
                break;
            case 2:
                world.Spools[random.GetItems(StoredStream.All, 1)[0]].IsDamaged = true;
                break;
            case 3:
                world.NextIsPoison =
                    random.GetItems([SendOutcome.Denied, SendOutcome.Unanswered, SendOutcome.HungUpOn], 1)[0];
                break;
            case 4 or 5:
                SendLargeMessages(world, random);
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
