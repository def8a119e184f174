using System;

namespace Mc149.Protocol.Portable.Nmea;

/// <summary>The module's seven sentences. The values are the bits of its M command.</summary>
[Flags]
public enum Sentences
{
    /// <summary>No sentence.</summary>
    None = 0,

    /// <summary>Position, height and quality.</summary>
    Gga = 2,

    /// <summary>Latitude and longitude.</summary>
    Gll = 4,

    /// <summary>The satellites in use, and the dilution of precision.</summary>
    Gsa = 8,

    /// <summary>The satellites in view.</summary>
    Gsv = 16,

    /// <summary>Position, motion and date.</summary>
    Rmc = 32,

    /// <summary>Track and speed.</summary>
    Vtg = 64,

    /// <summary>Time and date.</summary>
    Zda = 128,

    /// <summary>All seven, as at power-up.</summary>
    All = 254,
}
