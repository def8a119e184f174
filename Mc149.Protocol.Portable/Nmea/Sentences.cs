using System;

namespace Mc149.Protocol.Portable.Nmea;

/// <summary>The module's seven sentences. The values are the bits of its M command.</summary>
[Flags]
public enum Sentences
{
    None = 0,
    Gga = 2,
    Gll = 4,
    Gsa = 8,
    Gsv = 16,
    Rmc = 32,
    Vtg = 64,
    Zda = 128,
    All = 254,
}
