using Mc149.Gateway.Nano.Logic;

namespace Mc149.Gateway.Tests.Nano;

public class EdgeQueueTests
{
    private const long UnixAtStartNs = 1_800_000_000_000_000_000;

    [Theory]
    [InlineData(1, 20)]
    [InlineData(2, -50)]
    [InlineData(3, 0)]
    public void An_edge_is_placed_within_two_ticks_however_late_its_handler_runs(int seed, int crystalPpm)
    {
        var random = new Random(seed);
        var edges = new EdgeQueue();
        long ticksStartUs = random.NextInt64(1_000_000_000_000);
        for (int second = 0; second < 2000; second++)
        {
            // The count of ticks wraps halfway through, and the handler is prompt one time in four.
            long edgeUs = 1234 + (second * (1_000_000L + crystalPpm));
            long wrapUs = second < 1000 ? 0 : 42_949_672_960_000;
            long interruptUs = ((ticksStartUs + edgeUs) / 10_000 * 10_000) - wrapUs;
            long handlerNs = 1000 * (edgeUs + (second % 4 == 0 ? 500 : random.Next(500, 400_000)));

            edges.Add(interruptUs, UnixAtStartNs + handlerNs, handlerNs);

            Assert.True(edges.TryTake(out long unixNs, out long steadyNs));
            Assert.InRange((steadyNs / 1000) - edgeUs, 0, 21_000);
            Assert.Equal(UnixAtStartNs + steadyNs, unixNs);
        }
    }

    [Fact]
    public void A_storm_of_edges_keeps_the_first_eight()
    {
        var edges = new EdgeQueue();
        var taken = new List<long>();

        for (int edge = 0; edge < 20; edge++)
        {
            edges.Add(0, edge, edge);
        }

        while (edges.TryTake(out long unixNs, out _))
        {
            taken.Add(unixNs);
        }

        Assert.Equal([0, 1, 2, 3, 4, 5, 6, 7], taken);
    }
}
