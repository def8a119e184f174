namespace Mc149.Gateway.Rtk;

/// <summary>One epoch's RTCM of both receivers. The ephemerides are the rover's.</summary>
internal readonly ref struct SolverInput
{
    public ReadOnlySpan<byte> BaseEpoch { get; init; }

    public ReadOnlySpan<byte> RoverEpoch { get; init; }

    public ReadOnlySpan<byte> DueOrbits { get; init; }

    /// <summary>For a solver that has just started.</summary>
    public ReadOnlySpan<byte> AllOrbits { get; init; }

    /// <summary>For a solver that has just started.</summary>
    public ReadOnlySpan<byte> BasePlace { get; init; }
}
