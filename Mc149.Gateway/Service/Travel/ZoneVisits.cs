namespace Mc149.Gateway.Service.Travel;

/// <summary>
/// Follows which zones a vehicle is in. It has left one only once it is well clear, so an edge does not flap.
/// </summary>
internal sealed class ZoneVisits(Action<TravelEvent> report)
{
    private const double ClearMetres = 15;

    // A first fix outside that lies so far from the last inside, and so long after it, does not tell when it left.
    private const double LeastUnseenMetres = 200;

    private readonly Dictionary<string, (TravelFix Fix, double? UnseenMetres)> outsideSince = [];

    /// <summary>Null while the zones cannot be read.</summary>
    public ZoneMap? Map { get; set; } = ZoneMap.Empty;

    /// <summary>When each of the present zones was entered; null where that was not seen.</summary>
    public Dictionary<string, long?> EnteredMs { get; } = [];

    /// <summary>False if it is not known which zones it is in. The next fix then settles that without events.</summary>
    public bool IsKnown { get; private set; } = true;

    /// <summary>The one with the lowest limit of speed, of those that hold the last fix.</summary>
    public Zone? Strictest { get; private set; }

    /// <summary>Where it was before the next fix.</summary>
    public TravelFix? Last { get; set; }

    public void Forget()
    {
        EnteredMs.Clear();
        outsideSince.Clear();
        Strictest = null;
        Last = null;
        IsKnown = false;
    }

    public void Add(TravelFix fix)
    {
        if (Map == null)
        {
            Forget();
            return;
        }

        double? unseenMetres = UnseenMetresTo(fix);
        Last = fix;
        Zone[] holding = Map.Holding(fix);
        Strictest = holding.Where(zone => zone.LimitMetresPerSecond != null).MinBy(zone => zone.LimitMetresPerSecond);
        if (!IsKnown)
        {
            Array.ForEach(holding, zone => EnteredMs[zone.Name] = null);
            IsKnown = true;
        }

        foreach ((string name, long? enteredMs) in EnteredMs)
        {
            if (Array.Exists(holding, zone => zone.Name == name))
            {
                outsideSince.Remove(name);
                continue;
            }

            outsideSince.TryAdd(name, (fix, unseenMetres));
            if (!IsNear(name, fix) && outsideSince.Remove(name, out var left))
            {
                EnteredMs.Remove(name);
                double? seconds = enteredMs == null ? null : Math.Max(0, left.Fix.UnixMs - enteredMs.Value) / 1000.0;
                report(new("leave", left.Fix) { Zone = name, Seconds = seconds, UnseenMetres = left.UnseenMetres });
            }
        }

        foreach (Zone zone in holding.Where(zone => EnteredMs.TryAdd(zone.Name, fix.UnixMs)))
        {
            report(new("enter", fix) { Zone = zone.Name });
        }
    }

    private double? UnseenMetresTo(TravelFix fix) =>
        Last is { } last && fix.UnixMs - last.UnixMs > JumpCheck.LongestStepMs && last.MetresTo(fix) > LeastUnseenMetres
            ? last.MetresTo(fix)
            : null;

    private bool IsNear(string name, TravelFix fix) => Enumerable.Range(0, 8)
        .Select(eighth => double.SinCosPi(eighth / 4.0))
        .SelectMany(way => Map!.Holding(fix.Moved(ClearMetres * way.SinPi, ClearMetres * way.CosPi)))
        .Any(zone => zone.Name == name);
}
