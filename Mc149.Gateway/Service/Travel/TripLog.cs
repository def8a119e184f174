namespace Mc149.Gateway.Service.Travel;

/// <summary>A trip that has not ended, up to the last fix that its distance counts.</summary>
internal sealed record OpenTrip(long StartMs, TravelFix Counted, double Metres, double MostMetresPerSecond);

/// <summary>Makes trips and the odometer of the fixes that move.</summary>
internal sealed class TripLog(Action<TravelEvent> report)
{
    // Shorter legs would add the fixes' noise to the distance.
    private const double LeastLegMetres = 10;

    private double endedMetres;

    public OpenTrip? Open { get; set; }

    public double OdometerMetres
    {
        get => endedMetres + (Open?.Metres ?? 0);
        set => endedMetres = value - (Open?.Metres ?? 0);
    }

    public void Drive(TravelFix start, TravelFix to)
    {
        if (Open == null)
        {
            Open = new(to.UnixMs, start, 0, 0);
            report(new("trip-start", start with { UnixMs = to.UnixMs }));
        }

        double legMetres = Open.Counted.MetresTo(to);
        if (legMetres >= LeastLegMetres)
        {
            Open = Open with { Counted = to, Metres = Open.Metres + legMetres };
        }

        if (to.MetresPerSecond > Open.MostMetresPerSecond)
        {
            Open = Open with { MostMetresPerSecond = to.MetresPerSecond };
        }
    }

    public void End(TravelFix at)
    {
        if (Open is { } trip)
        {
            double metres = trip.Metres + trip.Counted.MetresTo(at);
            Open = null;
            endedMetres += metres;
            report(new("trip-end", at)
            {
                Metres = metres,
                Seconds = Math.Max(0, at.UnixMs - trip.StartMs) / 1000.0,
                MostMetresPerSecond = trip.MostMetresPerSecond,
            });
        }
    }
}
