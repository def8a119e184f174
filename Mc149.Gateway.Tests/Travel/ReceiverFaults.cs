using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Tests.Travel;

/// <summary>What receivers are known to do to a true track, at any strength.</summary>
internal sealed class ReceiverFaults(Random random, List<TravelFix> fixes)
{
    /// <summary>Spoils some fixes from this one on, for 45 s at most.</summary>
    public void Strike(int first)
    {
        int count = random.Next(2) == 0 ? 1 : random.Next(2, 45);
        double speed = fixes[first].MetresPerSecond;
        switch (random.Next(4))
        {
            case 0:
                SetSpeed(first, count, speed + 4 + (60 * random.NextDouble()));
                break;
            case 1:
                SetSpeed(first, count, 0);
                break;
            case 2:
                Displace(first, count);
                break;
            default:
                Displace(first, 1);
                SetSpeed(first, 1, 80 * random.NextDouble());
                break;
        }
    }

    public void SetSpeed(int first, int count, double metresPerSecond) =>
        Change(first, count, fix => fix with { MetresPerSecond = metresPerSecond });

    public void Displace(int first, int count)
    {
        double metres = 150 * Math.Pow(10, random.NextDouble());
        (double east, double north) = double.SinCosPi(2 * random.NextDouble());
        Change(first, count, fix => fix.Moved(metres * east, metres * north));
    }

    public void Freeze(int first, int count)
    {
        TravelFix last = fixes[first - 1];
        Change(first, count, fix => last with { UnixMs = fix.UnixMs, MetresPerSecond = fix.MetresPerSecond });
    }

    /// <summary>The place starts so far north, and comes right by a part in each second.</summary>
    public void Settle(int first, double metres, double seconds)
    {
        long firstMs = fixes[first].UnixMs;
        Change(first, fixes.Count - first, fix =>
            fix.Moved(0, metres * Math.Exp((firstMs - fix.UnixMs) / 1000.0 / seconds)));
    }

    private void Change(int first, int count, Func<TravelFix, TravelFix> change)
    {
        for (int at = first; at < first + count; at++)
        {
            fixes[at] = change(fixes[at]);
        }
    }
}
