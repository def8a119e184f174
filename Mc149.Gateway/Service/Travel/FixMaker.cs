namespace Mc149.Gateway.Service.Travel;

/// <summary>Turns believed epochs into fixes. Where the receiver gives no speed, the places give one.</summary>
internal sealed class FixMaker
{
    // A move of so far within so long gives a speed. A shorter one may be drift.
    private const double LeastMetres = 12;
    private const double LongestSeconds = 10;

    private TravelFix earlier;

    public TravelFix FixOf(Epoch epoch)
    {
        var fix = new TravelFix(
            epoch.UnixMs,
            epoch.LatitudeNanodegrees / 1e9,
            epoch.LongitudeNanodegrees / 1e9,
            epoch.SpeedMmPerSecond / 1e3);
        if (epoch.SpeedMmPerSecond != Scaled.Unknown)
        {
            earlier = fix;
            return fix;
        }

        double metres = earlier.MetresTo(fix);
        double seconds = Math.Abs(fix.UnixMs - earlier.UnixMs) / 1000.0;
        if (seconds >= 1 && (metres >= LeastMetres || seconds >= LongestSeconds))
        {
            earlier = fix with { MetresPerSecond = metres >= LeastMetres ? metres / seconds : 0 };
            return earlier;
        }

        // It keeps its speed, but can be no faster than a move of under the least distance allows.
        double mostMetresPerSecond = seconds < 1 ? double.MaxValue : LeastMetres / seconds;
        return fix with { MetresPerSecond = Math.Min(earlier.MetresPerSecond, mostMetresPerSecond) };
    }
}
