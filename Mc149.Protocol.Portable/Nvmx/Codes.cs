namespace Mc149.Protocol.Portable.Nvmx;

/// <summary>How far a solution can be trusted.</summary>
public enum Fix
{
    /// <summary>There is no position.</summary>
    None,

    /// <summary>There is one, and it is believed.</summary>
    Ok,

    /// <summary>There is one, but the receiver or a check distrusts it.</summary>
    Suspect,
}

/// <summary>The systems that a solution uses.</summary>
public enum Constellation
{
    /// <summary>The message does not say.</summary>
    Unknown,

    /// <summary>GPS and GLONASS.</summary>
    Both,

    /// <summary>GPS alone.</summary>
    Gps,

    /// <summary>GLONASS alone.</summary>
    Glonass,
}

/// <summary>The verdict of receiver autonomous integrity monitoring.</summary>
public enum Raim
{
    /// <summary>No fault was found.</summary>
    Ok,

    /// <summary>There are too few satellites to tell.</summary>
    Unavailable,

    /// <summary>A faulty satellite was found and left out.</summary>
    Corrected,

    /// <summary>A fault was found, and could not be removed.</summary>
    Fault,

    /// <summary>The check is switched off.</summary>
    Off,

    /// <summary>The message does not say.</summary>
    Unknown,
}

/// <summary>Why a satellite is left out of the solution.</summary>
public enum ExclusionReason
{
    /// <summary>It is not left out, or no cause is given.</summary>
    None,

    /// <summary>Its system is switched off.</summary>
    ConstellationOff,

    /// <summary>Its signal is too weak.</summary>
    LowSnr,

    /// <summary>It stands too low.</summary>
    LowElevation,

    /// <summary>Its range is faulty.</summary>
    RangeError,

    /// <summary>Its ephemeris is too old.</summary>
    StaleEphemeris,
}
