using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Timing;

namespace Mc149.Gateway.Tests.Core.Timing;

public class PairingPropertyTests
{
    private const long Second = 1_000_000_000;
    private const long GpsEpochUnixSeconds = 315_964_800;

    // Half an hour before: the week rollover of 2038, a made-up leap second at the end of 2027, and nothing special.
    private static readonly long[] StartsUnixSeconds = [2_173_910_382 - 1800, 1_830_297_600 - 1800, 1_797_848_130];

    [Fact]
    public void In_two_thousand_troubled_hours_no_edge_gets_the_wrong_second()
    {
        long clean = 0;
        long cleanPaired = 0;
        Property.Holds(2000, random => PlayHour(random, paired =>
        {
            clean++;
            cleanPaired += paired ? 1 : 0;
        }));

        TestContext.Current.TestOutputHelper!.WriteLine($"{cleanPaired} of {clean} clean seconds were paired");
        Assert.InRange(clean, 6_000_000, 7_200_000);
        Assert.InRange((double)cleanPaired / clean, 0.99, 1);
    }

    private static void PlayHour(Random random, Action<bool> onCleanSecond)
    {
        var clock = new ReceiverClock();
        var time = new Timekeeper(
            hasPulse: true, toleranceNs: 5_000_000, new SettingValues(CoreSettings.Table), startNs: 0);
        var epoch = new Epoch(isNmea: false);
        var edges = new Queue<(long SteadyNs, long UnixNs)>();
        var messages = new Queue<(long ArrivalNs, int Index, long TrueOffsetNs, bool IsClean)>();
        long start = StartsUnixSeconds[random.Next(3)];
        int leapAt = start == StartsUnixSeconds[1] ? 1800 + random.Next(-18, 3) : int.MaxValue;
        long periodNs = Second + random.Next(-100_000, 100_000);
        long wallLessSteadyNs = random.NextInt64(0, 3_000_000_000 * Second);
        long lastArrivalNs = 0;
        int lateFor = 0;
        long lateByNs = 0;
        int deadFor = 0;

        for (int index = 0; index < 3600; index++)
        {
            long edgeNs = ((index + 1) * periodNs) + random.Next(2000);
            Deliver(edgeNs);
            if (random.Next(600) == 0)
            {
                long[] stepsNs = [Second, -Second, 250_000_000, random.NextInt64(0, 1_000_000 * Second)];
                wallLessSteadyNs += random.GetItems(stepsNs, 1)[0];
            }

            // A delay of over a second from the very start cannot be seen, so trouble begins after one message.
            (lateFor, lateByNs) = index > 0 && random.Next(300) == 0
                ? (random.Next(1, 12), random.NextInt64(Second * 9 / 10, 4 * Second))
                : (lateFor - 1, lateByNs);
            deadFor = random.Next(2000) == 0 ? random.Next(2, 30) : deadFor - 1;
            bool hasEdge = deadFor <= 0 && random.Next(100) != 0;
            long ringingNs = hasEdge && random.Next(50) == 0 ? random.Next(200, 200_000) : -1;
            long strayNs = random.Next(50) == 0 ? random.NextInt64(10_000_000, 990_000_000) : -1;
            long[] echoes = [hasEdge ? 0 : -1, ringingNs, strayNs];
            foreach (long afterNs in echoes.Where(afterNs => afterNs >= 0))
            {
                edges.Enqueue((edgeNs + afterNs, edgeNs + afterNs + wallLessSteadyNs));
            }

            // Messages keep their order, so those behind a late one come in a bunch.
            long delayNs = random.Next(20_000_000, 300_000_000) + (lateFor > 0 ? lateByNs : 0);
            lastArrivalNs = Math.Max(lastArrivalNs, edgeNs + delayNs);
            long trueSecond = start + index - (start == StartsUnixSeconds[1] && index >= 1800 ? 1 : 0);
            if (index == 0 || random.Next(200) != 0)
            {
                long trueOffsetNs = edgeNs + wallLessSteadyNs - (trueSecond * Second);
                bool isClean = hasEdge && lastArrivalNs - edgeNs < Second * 9 / 10;
                messages.Enqueue((lastArrivalNs, index, trueOffsetNs, isClean));
            }
        }

        void Deliver(long untilNs)
        {
            while (messages.TryPeek(out var message) && message.ArrivalNs < untilNs)
            {
                while (edges.TryPeek(out (long SteadyNs, long UnixNs) edge) && edge.SteadyNs <= message.ArrivalNs)
                {
                    time.AddEdge(edges.Dequeue().UnixNs, edge.SteadyNs);
                }

                long gpsMs = (start + messages.Dequeue().Index + 18 - GpsEpochUnixSeconds) * 1000;
                epoch.Fix = Fix.Ok;
                epoch.ReceiverMs = gpsMs % ReceiverClock.MsPerWeek;
                epoch.Arrival = new Instant(message.ArrivalNs);
                clock.StampGps(epoch, (int)(gpsMs / ReceiverClock.MsPerWeek % 1024), message.Index >= leapAt ? 19 : 18);
                Assert.True(time.Add(epoch));
                long allowedNs = message.IsClean ? 0 : Second / 50;
                if (time.IsPaired && Math.Abs(time.Pairer.OffsetNs - message.TrueOffsetNs) > allowedNs)
                {
                    Assert.Fail($"Second {message.Index} is {time.Pairer.OffsetNs - message.TrueOffsetNs} ns out.");
                }

                if (message.IsClean)
                {
                    onCleanSecond(time.IsPaired);
                }
            }
        }
    }
}
