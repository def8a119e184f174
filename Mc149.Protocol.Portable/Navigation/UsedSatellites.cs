namespace Mc149.Protocol.Portable.Navigation;

/// <summary>The satellites that an epoch's GSA sentences list, each once.</summary>
internal sealed class UsedSatellites
{
    public int Count;

    private readonly int[] ids = new int[Sky.Capacity];

    // A bit for each, so that a new one seldom needs a search.
    private long bits;

    public void Clear()
    {
        Count = 0;
        bits = 0;
    }

    public void Add(int id)
    {
        long bit = SatelliteId.Bit(id);
        if (Count < Sky.Capacity && ((bits & bit) == 0 || !IsListed(id)))
        {
            ids[Count++] = id;
            bits |= bit;
        }
    }

    public bool Has(int id) => (bits & SatelliteId.Bit(id)) != 0 && IsListed(id);

    private bool IsListed(int id)
    {
        int[] listed = ids;
        for (int i = Count - 1; i >= 0; i--)
        {
            if (listed[i] == id)
            {
                return true;
            }
        }

        return false;
    }
}
