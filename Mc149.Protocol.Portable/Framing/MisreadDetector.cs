namespace Mc149.Protocol.Portable.Framing;

/// <summary>
/// Detects a wrong frame layout: one kind fails its checksum every time, while the others never do.
/// </summary>
internal sealed class MisreadDetector
{
    private const int Kinds = 7;
    private const int FailuresIfNeverRead = 3;
    private const int FailuresIfOnceRead = 10;

    private readonly int[] failures = new int[Kinds];
    private readonly bool[] wasRead = new bool[Kinds];

    /// <summary>The id of a misread frame, or 0.</summary>
    public char Id { get; private set; }

    public void Passed(int id)
    {
        int index = IndexOf(id);
        if (index >= 0)
        {
            failures[index] = 0;
            wasRead[index] = true;
            Id = Id == id ? '\0' : Id;
        }
    }

    /// <param name="id">The frame's id, or 0 for a sentence.</param>
    /// <param name="linkWorks">Whether anything at all has been read.</param>
    public void Failed(int id, bool linkWorks)
    {
        int index = IndexOf(id);
        if (index < 0 || (wasRead[index] && failures[index] == 0))
        {
            // This looks like noise on the link, so the other kinds' failures count for little too.
            for (int i = 0; i < failures.Length; i++)
            {
                failures[i] = failures[i] > 0 ? 1 : 0;
            }
        }

        if (index >= 0 && ++failures[index] >= (wasRead[index] ? FailuresIfOnceRead : FailuresIfNeverRead) && linkWorks)
        {
            failures[index] = FailuresIfOnceRead;
            Id = (char)id;
        }
    }

    /// <summary>The module speaks NMEA again.</summary>
    public void Forget() => Id = '\0';

    private static int IndexOf(int id) => id switch
    {
        'x' => 0,
        'h' => 1,
        'w' => 2,
        'r' => 3,
        's' => 4,
        'i' => 5,
        'e' => 6,
        _ => -1,
    };
}
