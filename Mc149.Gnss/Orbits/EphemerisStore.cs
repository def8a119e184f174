using Mc149.Gnss.Observations;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gnss.Orbits;

/// <summary>The latest ephemeris of each satellite.</summary>
public sealed class EphemerisStore
{
    private readonly GpsOrbit?[] gps = new GpsOrbit?[Satellites.Last + 1];
    private readonly GlonassOrbit?[] glonass = new GlonassOrbit?[Satellites.Last + 1];

    public GpsOrbit? Gps(int satellite) => gps[satellite];

    public GlonassOrbit? Glonass(int satellite) => glonass[satellite];

    /// <summary>Null without an ephemeris that can be used at that time.</summary>
    public SatelliteState? StateOf(int satellite, GpsTime time) =>
        gps[satellite]?.At(time) ?? glonass[satellite]?.At(time);

    public bool HasSame(int satellite, EphemerisStore other) =>
        Nullable.Equals(gps[satellite], other.gps[satellite])
            && Nullable.Equals(glonass[satellite], other.glonass[satellite]);

    public void Copy(int satellite, EphemerisStore from) =>
        (gps[satellite], glonass[satellite]) = (from.gps[satellite], from.glonass[satellite]);

    /// <summary>Gives the satellite if the frame is a valid ephemeris, else 0.</summary>
    public int Add(NvmxFrame frame)
    {
        if (frame.Id == GpsEphemeris.Id && new GpsEphemeris(frame) is { IsValid: true } i && Satellites.IsGps(i.Prn))
        {
            gps[i.Prn] = GpsOrbit.Of(i);
            return i.Prn;
        }

        if (frame.Id == GlonassEphemeris.Id && new GlonassEphemeris(frame) is { IsValid: true } e
            && Satellites.IsGlonass(e.Satellite))
        {
            glonass[e.Satellite] = GlonassOrbit.Of(e);
            return e.Satellite;
        }

        return 0;
    }
}
