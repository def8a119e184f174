namespace Mc149.Protocol.Portable.Trust;

/// <summary>Why a check cannot run.</summary>
public enum CheckObstacle
{
    /// <summary>It runs, or there is no fix to check.</summary>
    None,

    /// <summary>The host has no <see cref="IEvidenceSource"/>.</summary>
    NotInHost,

    /// <summary>NMEA carries no ranges.</summary>
    Nmea,

    /// <summary>The module sends nothing about its satellites, as at 20 Hz.</summary>
    NoSatelliteData,

    /// <summary>Too few satellites have both a range and an ephemeris.</summary>
    FewSatellites,

    /// <summary>It needs a system that is not heard.</summary>
    OneSystem,

    /// <summary>The ranges fit no one place.</summary>
    NoFit,
}
