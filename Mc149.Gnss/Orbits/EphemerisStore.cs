using Mc149.Gnss.Observations;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gnss.Orbits;

/// <summary>
/// The latest ephemeris of each satellite. One names only a time of day or week, so it is dated by the first epoch
/// after its arrival. Otherwise yesterday's would pass for today's.
/// </summary>
public sealed class EphemerisStore
{
    // Longer than any is valid for, and far short of a day.
    private const double LifeSeconds = 4 * 3600;

    private readonly DatedOrbit[] entries = new DatedOrbit[Satellites.Last + 1];

    public GpsOrbit? Gps(int satellite) => entries[satellite].Gps;

    public GlonassOrbit? Glonass(int satellite) => entries[satellite].Glonass;

    public bool HasExpired(int satellite, GpsTime time) =>
        entries[satellite].Reference is { } reference && Math.Abs(time.Seconds - reference.Seconds) > LifeSeconds;

    /// <summary>Whether one has come and has not expired. It works out no orbit.</summary>
    public bool Has(int satellite, GpsTime time) =>
        entries[satellite].Reference != null && !HasExpired(satellite, time);

    /// <summary>Null without an ephemeris that can be used at that time.</summary>
    public SatelliteState? StateOf(int satellite, GpsTime time)
    {
        ref readonly DatedOrbit entry = ref entries[satellite];
        if (entry.Reference is not { } reference || HasExpired(satellite, time))
        {
            return null;
        }

        // GLONASS keeps UTC. After a change of the leap count, nothing tells which count an older one belongs to.
        return entry.Gps?.At(time) ?? (reference.LeapSeconds == time.LeapSeconds ? entry.Glonass?.At(time) : null);
    }

    /// <summary>At the moment when it sent what was measured. Null also without a range.</summary>
    public SatelliteState? StateAtSending(Observation seen, GpsTime received)
    {
        if (seen.RangeMetres is not { } metres)
        {
            return null;
        }

        GpsTime sent = received.Plus(-metres / Satellites.LightMetresPerSecond);
        return StateOf(seen.Satellite, sent) is { } rough
            ? StateOf(seen.Satellite, sent.Plus(-rough.ClockSeconds))
            : null;
    }

    public bool HasSame(int satellite, EphemerisStore other) =>
        entries[satellite].Holds(other.Gps(satellite), other.Glonass(satellite));

    public void Copy(int satellite, EphemerisStore from) => entries[satellite] = from.entries[satellite];

    /// <summary>Gives the satellite if the frame is a valid ephemeris, else 0.</summary>
    public int Add(NvmxFrame frame)
    {
        if (frame.Id == GpsEphemeris.Id && new GpsEphemeris(frame) is { IsValid: true } i && Satellites.IsGps(i.Prn))
        {
            Put(i.Prn, GpsOrbit.Of(i), null);
            return i.Prn;
        }

        if (frame.Id == GlonassEphemeris.Id && new GlonassEphemeris(frame) is { IsValid: true } e
            && Satellites.IsGlonass(e.Satellite))
        {
            Put(e.Satellite, null, GlonassOrbit.Of(e));
            return e.Satellite;
        }

        return 0;
    }

    /// <summary>Dates those that have arrived since the last call.</summary>
    public void Date(GpsTime now)
    {
        foreach (ref DatedOrbit entry in entries.AsSpan())
        {
            if (!entry.HasArrived)
            {
                continue;
            }

            // A module may send an old one again, which must not make it any younger.
            GpsTime reference = now.Plus(-(entry.Gps?.AgeSeconds(now) ?? entry.Glonass!.Value.AgeSeconds(now)));
            bool isRepeat = entry.Reference is { } known && known.Seconds < reference.Seconds + LifeSeconds;
            if (!isRepeat)
            {
                entry.Reference = reference;
            }

            entry.HasArrived = false;
        }
    }

    private void Put(int satellite, GpsOrbit? gps, GlonassOrbit? glonass)
    {
        ref DatedOrbit entry = ref entries[satellite];
        if (!entry.Holds(gps, glonass))
        {
            entry = new DatedOrbit { Gps = gps, Glonass = glonass };
        }

        entry.HasArrived = true;
    }

    private struct DatedOrbit
    {
        public GpsOrbit? Gps;
        public GlonassOrbit? Glonass;

        /// <summary>Its toe or tb in full, with the leap count of its arrival. Null until it is dated.</summary>
        public GpsTime? Reference;

        public bool HasArrived;

        public readonly bool Holds(GpsOrbit? gps, GlonassOrbit? glonass) =>
            Nullable.Equals(Gps, gps) && Nullable.Equals(Glonass, glonass);
    }
}
