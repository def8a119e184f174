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

    /// <summary>The dilution of precision in three dimensions.</summary>
    public long PdopThousandths => sentence.Thousandths(Slots + 3);

    /// <summary>The horizontal dilution of precision.</summary>
    public long HdopThousandths => sentence.Thousandths(Slots + 4);

    /// <summary>The vertical dilution of precision.</summary>
    public long VdopThousandths => sentence.Thousandths(Slots + 5);

    /// <summary>1 GPS, 2 GLONASS; unknown before NMEA 4.10.</summary>
    public long SystemId => sentence.Whole(Slots + 6);

    /// <summary>The number in a slot, counted from 0; unknown for an empty one.</summary>
    public long Satellite(int slot) => sentence.Whole(FirstSlotField + slot);
}
