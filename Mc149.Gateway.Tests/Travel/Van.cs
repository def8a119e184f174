using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Tests.Travel;

/// <summary>
/// A made-up van on a road to the east, with a receiver's noise. At rest it drifts, and now and then reports a
/// speed.
/// </summary>
internal sealed class Van(Random random, double latitude = 48, double longitude = 11)
{
    private readonly TravelFix origin = new(0, latitude, longitude, 0);
    private double driftMetres;

    public List<TravelFix> Fixes { get; } = [];

    public int Second { get; private set; }

    public double Metres { get; private set; }

    public TravelFix At(double metres) => origin.Moved(metres, 0);

    public void Rest(int seconds)
    {
        for (int i = 0; i < seconds; i++)
        {
            driftMetres = Math.Clamp(driftMetres + (4 * (random.NextDouble() - 0.5)), -29, 29);
            Add(i > 10 && i < seconds - 10 && i % 97 < 3 ? 1 + random.NextDouble() : 0.3 * random.NextDouble());
        }
    }

    public void Drive(int seconds, double metresPerSecond, bool hasFix = true)
    {
        for (int i = 0; i < seconds; i++)
        {
            Metres += metresPerSecond;
            driftMetres *= 0.9;
            Add(Math.Abs(metresPerSecond), hasFix);
        }
    }

    /// <summary>With the time that it takes to gather speed and to brake.</summary>
    public void Cruise(int seconds, double metresPerSecond)
    {
        const double MetresPerSecondSquared = 2;
        for (int i = 1; i <= seconds; i++)
        {
            Drive(1, Math.Min(metresPerSecond, MetresPerSecondSquared * Math.Min(i, seconds + 1 - i)));
        }
    }

    /// <summary>The module's output for the fixes since the last call.</summary>
    public byte[] TakeNvmx()
    {
        byte[] bytes = Wire.Join(Fixes.Select(TravelTests.Nvmx));
        Fixes.Clear();
        return bytes;
    }

    private void Add(double metresPerSecond, bool hasFix = true)
    {
        TravelFix place = origin.Moved(Metres + driftMetres + random.NextDouble(), random.NextDouble());
        long unixMs = (CoreRig.StartUnixNs / 1_000_000) + (1000L * Second++);
        if (hasFix)
        {
            Fixes.Add(new(unixMs, place.Latitude, Math.IEEERemainder(place.Longitude, 360), metresPerSecond));
        }
    }
}
