namespace Mc149.Protocol.Portable.Contact;

/// <summary>How far the comparison of the module's NVMX with its NMEA has come.</summary>
public enum ContactState
{
    /// <summary>It is yet to be made. That takes a steady fix in NMEA.</summary>
    Pending,

    /// <summary>NVMX has given the time, place and motion of NMEA.</summary>
    Agreed,

    /// <summary>It has not. The evidence names the field.</summary>
    Differs,

    /// <summary>None can be made: the gateway may not switch the module, or the module does not switch.</summary>
    NotCompared,
}
