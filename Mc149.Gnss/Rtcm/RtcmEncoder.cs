using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;
using Mc149.Gnss.Orbits;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gnss.Rtcm;

/// <summary>
/// Decides what RTCM each epoch gives. Nothing comes of one that is withheld, and nothing is allocated.
/// </summary>
/// <param name="received">The receiver's ephemerides, true or not.</param>
/// <param name="isMsm7">False for MSM4.</param>
public sealed class RtcmEncoder(EphemerisStore received, bool isMsm7)
{
    private const long OrbitsEveryMs = 30_000;
    private const long StationEveryMs = 10_000;
    private const long SlowStepMs = 500;

    private readonly RtcmWriter rtcm = new();
    private readonly RtcmWriter welcome = new();
    private readonly MsmEncoder observations = new(received, isMsm7);
    private readonly EphemerisStore served = new();
    private readonly EphemerisStore doubted = new();
    private Vector3d? servedStation;
    private int servedWeeksAhead;
    private int referenceBytes;
    private long orbitsPeriod;
    private long stationPeriod;
    private long? lastMs;
    private long? lastStepMs;
    private long moscowMs;
    private GpsTime now;
    private bool isDoubted;

    /// <summary>Where the antenna of a base stands. Null for a rover.</summary>
    public Vector3d? Station { get; set; }

    /// <summary>Added to the week of each ephemeris, for a reader that will date the observations so far off.</summary>
    public int WeeksAhead { get; set; }

    /// <summary>The end of what <see cref="Add"/> last gave: the epoch alone.</summary>
    public ReadOnlySpan<byte> Observations => rtcm.Frames[referenceBytes..];

    /// <summary>The station and the ephemerides, for a new client.</summary>
    public ReadOnlySpan<byte> Welcome => welcome.Frames;

    /// <summary>Rises with each change of that.</summary>
    public long WelcomeVersion { get; private set; }

    /// <summary>Gives frames that last until the next call.</summary>
    public ReadOnlySpan<byte> Add(ObservationEpoch epoch, Fix verdict)
    {
        rtcm.Clear();
        referenceBytes = 0;
        observations.Track(epoch);
        bool isDue = IsDue(epoch.GpsMs);
        moscowMs = epoch.MoscowMs();
        now = epoch.Time;

        // Ranges without a fix are served too, but not while the last verdict was against them.
        if (verdict != Fix.None)
        {
            isDoubted = verdict == Fix.Suspect;
        }

        if (isDoubted)
        {
            for (int satellite = 1; satellite <= Satellites.Last; satellite++)
            {
                doubted.Copy(satellite, received);
            }
        }
        else if (isDue)
        {
            WriteReferences(epoch);
            referenceBytes = rtcm.Frames.Length;
            observations.Write(rtcm, epoch);
        }

        return rtcm.Frames;
    }

    /// <summary>The capture has ended: gives the ephemerides that followed its last epoch.</summary>
    public ReadOnlySpan<byte> Finish()
    {
        rtcm.Clear();
        Write(rtcm, withStation: false, lastMs == null || isDoubted ? 0 : TakeNewOrbits(used: 0));
        return rtcm.Frames;
    }

    // A base sends the epoch at each whole second. At 1 Hz that is each, wherever it falls.
    private bool IsDue(long gpsMs)
    {
        long? stepMs = gpsMs - lastMs;
        bool isSlow = stepMs >= SlowStepMs && !(lastStepMs < SlowStepMs);
        lastMs = gpsMs;
        lastStepMs = stepMs;
        return Station == null || isSlow || (gpsMs + 50) % 1000 < 100;
    }

    private void WriteReferences(ObservationEpoch epoch)
    {
        ulong tracked = 0;
        ulong used = 0;
        foreach (Observation seen in epoch.Observations)
        {
            tracked |= 1UL << seen.Satellite;
            used |= seen.IsUsed && epoch.Place != null ? 1UL << seen.Satellite : 0;
        }

        ulong due = TakeNewOrbits(used) | (epoch.GpsMs / OrbitsEveryMs == orbitsPeriod ? 0 : tracked);
        bool hasChanged = Station != servedStation || WeeksAhead != servedWeeksAhead;
        Write(rtcm, hasChanged || epoch.GpsMs / StationEveryMs != stationPeriod, due);
        if (hasChanged || due != 0)
        {
            welcome.Clear();
            Write(welcome, withStation: true, tracked | due);
            WelcomeVersion++;
        }

        servedStation = Station;
        servedWeeksAhead = WeeksAhead;
        orbitsPeriod = epoch.GpsMs / OrbitsEveryMs;
        stationPeriod = epoch.GpsMs / StationEveryMs;
    }

    private static bool Has(ulong satellites, int satellite) => (satellites & (1UL << satellite)) != 0;

    private ulong TakeNewOrbits(ulong used)
    {
        ulong taken = 0;
        for (int satellite = 1; satellite <= Satellites.Last; satellite++)
        {
            // One that came under a spoofer waits until a believed fix has used it.
            if (!served.HasSame(satellite, received) && (!doubted.HasSame(satellite, received) || Has(used, satellite)))
            {
                served.Copy(satellite, received);
                taken |= 1UL << satellite;
            }
        }

        return taken;
    }

    private void Write(RtcmWriter to, bool withStation, ulong satellites)
    {
        if (withStation && Station is { } place)
        {
            to.WriteStation(place);
        }

        for (int satellite = 1; satellite <= Satellites.Last && satellites != 0; satellite++)
        {
            if (!Has(satellites, satellite) || served.HasExpired(satellite, now))
            {
                continue;
            }

            if (served.Gps(satellite) is { } gps)
            {
                to.WriteOrbit(satellite, gps, lastMs!.Value + (1000L * GpsTime.SecondsPerWeek * WeeksAhead));
            }
            else if (served.Glonass(satellite) is { } glonass)
            {
                to.WriteOrbit(satellite, glonass, moscowMs);
            }
        }
    }
}
