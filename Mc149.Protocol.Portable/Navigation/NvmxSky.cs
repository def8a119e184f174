using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>Merges the r and s frames of one epoch. They are most of the stream, and are read without views.</summary>
internal sealed class NvmxSky
{
    private const int Satellites = 56;

    public readonly Sky Sky = new() { KnowsUse = true };

    // By the module's number of the satellite. An entry counts only while its bit is set.
    private readonly Satellite?[] entries = new Satellite?[Satellites + 1];
    private long entered;

    public void Clear()
    {
        Sky.Clear();
        entered = 0;
    }

    public void AddExclusion(NvmxFrame frame)
    {
        if (Enter(frame.U1(ExcludedSatellite.SatelliteAt)) is { } satellite)
        {
            satellite.Exclusion = ExcludedSatellite.ReasonOf(frame.U1(ExcludedSatellite.ReasonAt));
        }
    }

    /// <summary>False, and nothing is added, if that satellite has been measured already.</summary>
    public bool TryAddMeasurement(NvmxFrame frame)
    {
        byte[] bytes = frame.Bytes;
        int at = frame.PayloadStart;
        if (Enter(bytes[at]) is not { } satellite)
        {
            return true;
        }

        if (satellite.Elevation != Scaled.Unknown)
        {
            return false;
        }

        int snrDbHz = bytes[at + RawMeasurement.SnrAt];

        // To rounded decidegrees, from 1/1024 of a circle for the elevation and 1/256 for the azimuth.
        satellite.Elevation = ((bytes[at + RawMeasurement.ElevationAt] * 3600) + 512) >> 10;
        satellite.Azimuth = ((bytes[at + RawMeasurement.AzimuthAt] * 3600) + 128) >> 8;
        satellite.Snr = snrDbHz == 0 ? Scaled.Unknown : snrDbHz;
        satellite.Used = (bytes[at + RawMeasurement.FlagsAt] & 1) != 0;
        return true;
    }

    private Satellite? Enter(int number)
    {
        if (number is < 1 or > Satellites)
        {
            return null;
        }

        long bit = 1L << number;
        if ((entered & bit) == 0)
        {
            entered |= bit;
            entries[number] = Sky.Add(SatelliteId.FromNvmx(number));
        }

        return entries[number];
    }
}
