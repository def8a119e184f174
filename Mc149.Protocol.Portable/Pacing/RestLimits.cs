namespace Mc149.Protocol.Portable.Pacing;

/// <summary>What a receiver shows at rest. The metered pace goes by these, and so may a host's own rules.</summary>
public static class RestLimits
{
    /// <summary>Below this speed a vehicle has halted.</summary>
    public const int HaltMmPerSecond = 500;

    /// <summary>At rest, the speed reads as much as this for no more than a moment.</summary>
    public const int DrivingMmPerSecond = 2200;

    /// <summary>At rest under a poor sky, the place wanders by less than this.</summary>
    public const int DriftMetres = 100;
}
