using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Nmea;

/// <summary>GSV: one page of the satellites in view.</summary>
public readonly struct Gsv(NmeaSentence sentence)
{
    internal const int FirstField = 4;
    internal const int FieldsEach = 4;

    /// <summary>How many pages this system has in this epoch.</summary>
    public long Pages => sentence.Whole(1);

    /// <summary>This one's number, from 1.</summary>
    public long Page => sentence.Whole(2);

    /// <summary>The satellites on all those pages.</summary>
    public long InView => sentence.Whole(3);

    /// <summary>Satellites on this page. Each takes four fields; one left over is the signal id.</summary>
    public int Count => sentence.Fields < FirstField ? 0 : (sentence.Fields - FirstField) / FieldsEach;

    /// <summary>1 for L1; unknown before NMEA 4.10.</summary>
    public long SignalId =>
        HasFieldLeftOver && Scaled.HexDigit(LastLetter) is >= 0 and int id ? id : Scaled.Unknown;

    private bool HasFieldLeftOver => sentence.Fields > FirstField && sentence.Fields % FieldsEach == 1;

    private char LastLetter => sentence.Letter(sentence.Fields - 1);

    /// <summary>The number of the satellite at this index, from 0 to below <see cref="Count"/>.</summary>
    public long Satellite(int index) => sentence.Whole(FirstField + (FieldsEach * index));

    /// <summary>Above the horizon.</summary>
    public long ElevationDegrees(int index) => sentence.Whole(FirstField + 1 + (FieldsEach * index));

    /// <summary>Clockwise from true north.</summary>
    public long AzimuthDegrees(int index) => sentence.Whole(FirstField + 2 + (FieldsEach * index));

    /// <summary>Unknown or 0 for a satellite that is not tracked.</summary>
    public long SnrDbHz(int index) => sentence.Whole(FirstField + 3 + (FieldsEach * index));
}
