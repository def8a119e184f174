using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>Merges the GSA and GSV sentences of one epoch.</summary>
internal sealed class NmeaSky
{
    private readonly int[] usedIds = new int[Sky.Capacity];
    private int usedCount;
    private long usedBits;
    private bool hasSharedBits;
    private bool hasGsa;
    private long nextPage;

    public readonly Sky Sky = new();

    /// <summary>How many satellites GSA lists.</summary>
    public long Used => hasGsa ? usedCount : Scaled.Unknown;

    public long FixType;

    public long HdopThousandths;

    public long VdopThousandths;

    public void Clear()
    {
        Sky.Clear();
        nextPage = 1;
        usedBits = usedCount = 0;
        hasGsa = hasSharedBits = false;
        FixType = HdopThousandths = VdopThousandths = Scaled.Unknown;
    }

    public void AddGsa(NmeaSentence sentence)
    {
        var gsa = new Gsa(sentence);
        hasGsa = true;
        char system = SatelliteId.SystemOf(gsa.SystemId);
        system = system == '\0' ? sentence.TalkerSystem() : system;
        for (int slot = gsa.Slots - 1; slot >= 0 && usedCount < usedIds.Length; slot--)
        {
            long satellite = sentence.Whole(Gsa.FirstSlotField + slot);
            if (satellite is > 0 and < 1000)
            {
                // A number of no known system still counts as a satellite.
                int id = SatelliteId.FromNmea(system, satellite);
                id = id == 0 ? -(int)satellite : id;
                if (!IsUsed(id))
                {
                    usedIds[usedCount++] = id;
                    usedBits |= SatelliteId.Bit(id);
                    hasSharedBits |= !SatelliteId.HasOwnBit(id);
                }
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

    public void AddGsv(NmeaSentence sentence)
    {
        var gsv = new Gsv(sentence);
        long page = gsv.Page;
        Sky.IsPartial |= page != nextPage;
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

    public void Finish()
    {
        Sky.IsPartial |= nextPage != 1;
        Sky.KnowsUse = hasGsa;
        for (int i = 0, count = hasGsa ? Sky.Count : 0; i < count; i++)
        {
            Satellite satellite = Sky.At(i);
            satellite.Used = IsUsed(satellite.Id);
        }
    }

    private bool IsUsed(int id)
    {
        bool hasBit = (usedBits & SatelliteId.Bit(id)) != 0;
        if (!hasBit || (!hasSharedBits && SatelliteId.HasOwnBit(id)))
        {
            return hasBit;
        }

        for (int i = 0; i < usedCount; i++)
        {
            if (usedIds[i] == id)
            {
                return true;
            }
        }

        return false;
    }
}
