namespace Mc149.Protocol.Portable.Faults;

/// <summary>Any number of alarms. It is changed in place, so that updating it allocates nothing.</summary>
public sealed class AlarmSet
{
    /// <summary>The <see cref="Alarm.Bit"/> of each.</summary>
    internal long Bits;

    /// <summary>An empty set.</summary>
    public AlarmSet()
    {
    }

    /// <summary>Whether it holds none.</summary>
    public bool IsEmpty => Bits == 0;

    /// <summary>Whether it holds this one.</summary>
    public bool this[Alarm alarm]
    {
        get => (Bits & alarm.Bit) != 0;
        set => Bits = value ? Bits | alarm.Bit : Bits & ~alarm.Bit;
    }

    /// <summary>The first that has the trait; for <see cref="AlarmTraits.None"/>, the first of all.</summary>
    public Alarm? FirstWith(AlarmTraits trait)
    {
        int index = 0;
        for (ulong rest = (ulong)Bits; rest != 0; rest >>= 1)
        {
            if ((rest & 1) != 0 && (trait == AlarmTraits.None || Alarm.All[index].Is(trait)))
            {
                return Alarm.All[index];
            }

            index++;
        }

        return null;
    }

    /// <summary>Removes all.</summary>
    public void Clear() => Bits = 0;

    /// <summary>Makes it hold just what the other does.</summary>
    public void CopyFrom(AlarmSet other) => Bits = other.Bits;

    /// <summary>Adds all that the other holds.</summary>
    public void Add(AlarmSet other) => Bits |= other.Bits;

    /// <summary>Whether both hold the same.</summary>
    public bool IsSame(AlarmSet other) => Bits == other.Bits;
}
