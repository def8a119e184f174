namespace Mc149.Protocol.Portable.Framing;

/// <summary>
/// Detects a wrong frame layout: one kind fails its checksum every time, while the others never do.
/// </summary>
internal sealed class MisreadDetector
{
    private const int FailuresIfNeverRead = 3;
    private const int FailuresIfOnceRead = 10;

    /// <summary>The id of a misread frame, or 0.</summary>
    public char Id;

    // By the frame's id.
    private readonly byte[] failures = new byte[128];
    private readonly bool[] wasRead = new bool[128];

    public void Passed(int id)
    {
        failures[id] = 0;
        wasRead[id] = true;
        if (Id == id)
        {
            Id = '\0';
        }
    }

    /// <param name="id">The frame's id, or 0 for a sentence.</param>
    /// <param name="linkWorks">Whether anything at all has been read.</param>
    public void Failed(int id, bool linkWorks)
    {
        bool carriesData = id is 'x' or 'h' or 'w' or 'r' or 's' or 'i' or 'e';
        if (!carriesData || (wasRead[id] && failures[id] == 0))
        {
            NoteNoise();
        }

        if (!carriesData)
        {
            return;
        }

        if (failures[id] < FailuresIfOnceRead)
        {
            failures[id]++;
        }

        if (failures[id] >= (wasRead[id] ? FailuresIfOnceRead : FailuresIfNeverRead) && linkWorks)
        {
            failures[id] = FailuresIfOnceRead;
            Id = (char)id;
        }
    }

    /// <summary>The module speaks NMEA again.</summary>
    public void Forget() => Id = '\0';

    // On a noisy link the other kinds' failures count for little too.
    private void NoteNoise()
    {
        for (int id = 'e'; id <= 'x'; id++)
        {
            if (failures[id] > 1)
            {
                failures[id] = 1;
            }
        }
    }
}
