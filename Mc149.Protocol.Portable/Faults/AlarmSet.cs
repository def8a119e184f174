namespace Mc149.Protocol.Portable.Faults;

/// <summary>Any number of alarms. It is changed in place, so that updating it allocates nothing.</summary>
public sealed class AlarmSet
{
    /// <summary>The <see cref="Alarm.Bit"/> of each.</summary>
    internal long Bits;

    public bool IsEmpty => Bits == 0;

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

    public void Clear() => Bits = 0;

    public void CopyFrom(AlarmSet other) => Bits = other.Bits;

    public void Add(AlarmSet other) => Bits |= other.Bits;

    public bool IsSame(AlarmSet other) => Bits == other.Bits;
}
