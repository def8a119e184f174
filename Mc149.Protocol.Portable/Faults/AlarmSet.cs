namespace Mc149.Protocol.Portable.Faults;

/// <summary>Any number of alarms. It is changed in place, so that updating it allocates nothing.</summary>
public sealed class AlarmSet
{
    private readonly long[] words = new long[(Alarm.All.Length / 64) + 1];

    public bool IsEmpty => FirstWith(AlarmTraits.None) == null;

    public bool this[Alarm alarm]
    {
        get => (words[alarm.Index / 64] & Bit(alarm)) != 0;
        set => words[alarm.Index / 64] = (words[alarm.Index / 64] & ~Bit(alarm)) | (value ? Bit(alarm) : 0);
    }

    /// <summary>The first that has the trait; for <see cref="AlarmTraits.None"/>, the first of all.</summary>
    public Alarm? FirstWith(AlarmTraits trait)
    {
        for (int word = 0; word < words.Length; word++)
        {
            for (int bit = 0; bit < 64 && (words[word] >> bit) != 0; bit++)
            {
                Alarm alarm = Alarm.All[(64 * word) + bit];
                if (this[alarm] && (trait == AlarmTraits.None || alarm.Is(trait)))
                {
                    return alarm;
                }
            }
        }

        return null;
    }

    public void Clear() => System.Array.Clear(words, 0, words.Length);

    public void CopyFrom(AlarmSet other) => System.Array.Copy(other.words, words, words.Length);

    public void Add(AlarmSet other)
    {
        for (int i = 0; i < words.Length; i++)
        {
            words[i] |= other.words[i];
        }
    }

    public bool IsSame(AlarmSet other)
    {
        bool isSame = true;
        for (int i = 0; i < words.Length; i++)
        {
            isSame &= words[i] == other.words[i];
        }

        return isSame;
    }

    private static long Bit(Alarm alarm) => 1L << (alarm.Index % 64);
}
