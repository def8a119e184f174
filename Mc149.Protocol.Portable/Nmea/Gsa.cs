using Mc149.Protocol.Portable.Framing;

namespace Mc149.Protocol.Portable.Nmea;

/// <summary>GSA: the satellites of one system that are in the solution, and its dilution of precision.</summary>
public readonly struct Gsa(NmeaSentence sentence)
{
    internal const int FirstSlotField = 3;

    private const int StandardSlots = 12;

    /// <summary>A automatic, M manual.</summary>
    public char Selection => sentence.Letter(1);

    /// <summary>1 none, 2 two dimensions, 3 three.</summary>
    public long FixType => sentence.Whole(2);

    /// <summary>Twelve by the standard. Receivers that send another number send no system id.</summary>
    public int Slots => sentence.Fields switch
    {
        19 => StandardSlots,
        < 6 => 0,
        _ => sentence.Fields - 6,
    };

    public long PdopThousandths => sentence.Thousandths(Slots + 3);

    public long HdopThousandths => sentence.Thousandths(Slots + 4);

    public long VdopThousandths => sentence.Thousandths(Slots + 5);

    /// <summary>1 GPS, 2 GLONASS; unknown before NMEA 4.10.</summary>
    public long SystemId => sentence.Whole(Slots + 6);

    public long Satellite(int slot) => sentence.Whole(FirstSlotField + slot);
}
