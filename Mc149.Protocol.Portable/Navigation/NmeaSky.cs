using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>
/// Merges the GSA and GSV sentences of one epoch. GSV is half of the stream, and at 10 Hz a gateway with no observer
/// looks at one sky in nine, so there it is read only on demand.
/// </summary>
internal sealed class NmeaSky
{
    public readonly Sky Sky = new();

    public long FixType;
    public long HdopThousandths;
    public long VdopThousandths;

    private readonly UsedSatellites used = new();
    private readonly UnreadSentences unread = new();
    private long nextPage;
    private bool hasLostPages;
    private bool hasGsa;
    private bool isFinished;

    public bool IsEmpty => Sky.Entered == 0 && Sky.Unread == null;

    /// <summary>How many satellites GSA lists.</summary>
    public long Used => hasGsa ? used.Count : Scaled.Unknown;

    public void Clear()
    {
        Sky.Clear();
        used.Clear();
        unread.Clear();
        nextPage = 1;
        hasLostPages = false;
        hasGsa = false;
        isFinished = false;
        FixType = Scaled.Unknown;
        HdopThousandths = Scaled.Unknown;
        VdopThousandths = Scaled.Unknown;
    }

    public void AddGsa(NmeaSentence sentence)
    {
        var gsa = new Gsa(sentence);
        hasGsa = true;
        char named = SatelliteId.SystemOf(gsa.SystemId);
        char system = named == '\0' ? sentence.TalkerSystem() : named;
        ushort[] delimiters = sentence.Delimiters;
        for (int field = Gsa.FirstSlotField + gsa.Slots - 1; field >= Gsa.FirstSlotField; field--)
        {
            bool isEmpty = delimiters[field + 1] - delimiters[field] == 1;
            if (!isEmpty && sentence.Whole(field) is > 0 and < 1000 and long number)
            {
                // A number of no known system still counts as a satellite.
                int id = SatelliteId.FromNmea(system, number);
                used.Add(id == 0 ? -(int)number : id);
            }
        }

        // A system that is out of the solution may say less than the others.
        FixType = Scaled.Larger(FixType, gsa.FixType);
        if (HdopThousandths == Scaled.Unknown)
        {
            HdopThousandths = gsa.HdopThousandths;
            VdopThousandths = gsa.VdopThousandths;
        }
    }

    /// <param name="sentence">A GSV.</param>
    /// <param name="mayWait">Whether this sky is unlikely to be looked at.</param>
    public void AddGsv(NmeaSentence sentence, bool mayWait)
    {
        if (mayWait && (!IsEmpty || NamesSatellite(sentence)) && unread.TryAdd(sentence))
        {
            Sky.Unread = this;
            return;
        }

        Sky.Unread?.ReadUnread();
        ReadGsv(sentence);
    }

    /// <summary>The epoch has no more sentences.</summary>
    public void Finish()
    {
        Sky.KnowsUse = hasGsa;
        isFinished = true;
        if (Sky.Unread == null)
        {
            Conclude();
        }
    }

    public void ReadUnread()
    {
        Sky.Unread = null;
        while (unread.Take() is { } sentence)
        {
            ReadGsv(sentence);
        }

        if (isFinished)
        {
            Conclude();
        }
    }

    private static bool NamesSatellite(NmeaSentence gsv) => gsv.Fields >= Gsv.FirstField + Gsv.FieldsEach
        && SatelliteId.FromNmea(gsv.TalkerSystem(), gsv.Whole(Gsv.FirstField)) != 0;

    private void Conclude()
    {
        Sky.IsPartial = hasLostPages || nextPage != 1;
        for (int i = 0; i < Sky.Entered; i++)
        {
            Satellite satellite = Sky.At(i);
            satellite.Used = used.Has(satellite.Id);
        }
    }

    private void ReadGsv(NmeaSentence sentence)
    {
        var gsv = new Gsv(sentence);
        long page = gsv.Page;
        hasLostPages |= page != nextPage;
        nextPage = page < gsv.Pages ? page + 1 : 1;
        char system = sentence.TalkerSystem();
        for (int i = 0, count = gsv.Count; i < count; i++)
        {
            int field = Gsv.FirstField + (Gsv.FieldsEach * i);
            if (Sky.Enter(SatelliteId.FromNmea(system, sentence.Whole(field))) is not { } satellite)
            {
                continue;
            }

            // A satellite is listed again for each further signal; the first value given stands.
            if (satellite.Elevation == Scaled.Unknown && sentence.Whole(field + 1) is >= -90 and <= 90 and long up)
            {
                satellite.Elevation = 10 * up;
            }

            if (satellite.Azimuth == Scaled.Unknown && sentence.Whole(field + 2) is >= 0 and <= 360 and long round)
            {
                satellite.Azimuth = 10 * round;
            }

            if (satellite.Snr == Scaled.Unknown && sentence.Whole(field + 3) is >= 1 and <= 99 and long dbHz)
            {
                satellite.Snr = dbHz;
            }
        }
    }
}
