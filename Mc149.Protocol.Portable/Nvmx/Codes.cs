namespace Mc149.Protocol.Portable.Nvmx;

/// <summary>How far a solution can be trusted.</summary>
public enum Fix
{
    None,
    Ok,

    /// <summary>A "sick" solution, or a fault that RAIM could not correct.</summary>
    Suspect,
}

public enum Constellation
{
    Unknown,
    Both,
    Gps,
    Glonass,
}

/// <summary>The verdict of receiver autonomous integrity monitoring.</summary>
public enum Raim
{
    Ok,
    Unavailable,
    Corrected,
    Fault,
    Off,
    Unknown,
}

/// <summary>Why a satellite is left out of the solution.</summary>
public enum ExclusionReason
{
    None,
    ConstellationOff,
    LowSnr,
    LowElevation,
    RangeError,
    StaleEphemeris,
}
