using Mc149.Protocol.Portable.Framing;

namespace Mc149.Protocol.Portable.Nvmx;

/// <summary>Message s: a satellite that is left out of the solution.</summary>
public readonly struct ExcludedSatellite(NvmxFrame frame)
{
    /// <summary>The <see cref="NvmxFrame.Id"/> of the frames that this view reads.</summary>
    public const char Id = 's';

    internal const int SatelliteAt = 1;
    internal const int ReasonAt = 2;

    /// <summary>GPS 1 to 32; GLONASS 33 to 56, its slot plus 32.</summary>
    public int Satellite => frame.U1(SatelliteAt);

    /// <summary>Why it is left out.</summary>
    public ExclusionReason Reason => ReasonOf(frame.U1(ReasonAt));

    internal static ExclusionReason ReasonOf(int code) =>
        code <= (int)ExclusionReason.StaleEphemeris ? (ExclusionReason)code : ExclusionReason.None;
}
