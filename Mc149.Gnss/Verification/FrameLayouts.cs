using System.Buffers;

namespace Mc149.Gnss.Verification;

/// <summary>
/// Finds the sizes of frames from a capture's bytes, without the framer, which knows only the manual's sizes.
/// </summary>
internal sealed class FrameLayouts
{
    private const string AnswerIds = "v+-?";
    private const string KnownIds = "xhwrsie" + AnswerIds;
    private const int KeptBytes = 1 << 20;
    private const int MostPayloadBytes = 121;

    // Fewer might all have been hit by noise.
    private const int LeastFrames = 3;

    private readonly ArrayBufferWriter<byte> kept = new();
    private List<(char Id, int? PayloadBytes)>? measured;

    public bool HasData => Measured.Exists(frame => !AnswerIds.Contains(frame.Id));

    private static ReadOnlySpan<byte> Preamble => "NVMX"u8;

    private List<(char Id, int? PayloadBytes)> Measured => measured ??= Measure();

    public void Add(ReadOnlySpan<byte> bytes)
    {
        int start = kept.WrittenCount > 0 ? 0 : bytes.IndexOf(Preamble);
        if (start >= 0 && kept.WrittenCount < KeptBytes)
        {
            kept.Write(bytes[start..]);
            measured = null;
        }
    }

    /// <param name="goodFrames">How many of each id the framer has passed.</param>
    /// <returns>A finding for each kind of frame that carries data, and the unknown ids.</returns>
    public (Finding[] Frames, char[] UnknownIds) Judge(long[] goodFrames)
    {
        ILookup<char, int?> sizes = Measured.ToLookup(frame => frame.Id, frame => frame.PayloadBytes);

        // Noise turns other frames into this kind now and then, the more often the more of them it spoils.
        int noisy = sizes.Where(frames => goodFrames[(byte)frames.Key] > 0)
            .Sum(frames => frames.Count(size => size == null));
        Finding[] frames = [.. "xhwrsiev".Select(id => JudgeFrame(id, goodFrames[id], [.. sizes[id]], noisy))];
        char[] unknownIds =
        [
            .. sizes.Where(frames => !KnownIds.Contains(frames.Key))
                .Where(frames => frames.Count(size => size != null) >= LeastFrames)
                .Select(frames => frames.Key),
        ];
        return (frames, unknownIds);
    }

    private static Finding JudgeFrame(char id, long good, int?[] sizes, int noisy)
    {
        string name = $"{id}.frame";

        // A wrong size passes its checksum now and then.
        if (good > sizes.Length / 20)
        {
            return new Finding(name, Verdict.Confirmed, $"{good} pass their checksum");
        }

        IGrouping<int?, int?>? usual = sizes.GroupBy(size => size).MaxBy(alike => alike.Count());
        if (usual == null || (usual.Key == null && sizes.Length < LeastFrames + (noisy / 10)))
        {
            return new Finding(name, Verdict.NotSeen, $"the capture has no {id} frame");
        }

        string failure = $"{sizes.Length} {id} frames fail their checksum";
        return usual.Key == null
            ? new Finding(name, Verdict.Contradicted, failure + ", at any size")
            : new Finding(name, Verdict.Contradicted, failure) { WouldFit = $"a payload of {usual.Key} bytes" };
    }

    // The first size at which the checksum holds, and a frame or a sentence follows. Null if there is none.
    private static int? PayloadBytes(ReadOnlySpan<byte> fromId)
    {
        int sum = 0;
        for (int at = 0; at <= MostPayloadBytes && at + 4 < fromId.Length; at += 2)
        {
            sum += (fromId[at] << 8) | fromId[at + 1];
            bool holds = (sum & 0xFFFF) == ((fromId[at + 2] << 8) | fromId[at + 3]);
            if (holds && fromId[at + 4] is (byte)'N' or (byte)'$')
            {
                return at + 1;
            }
        }

        return null;
    }

    private List<(char Id, int? PayloadBytes)> Measure()
    {
        List<(char, int?)> frames = [];
        ReadOnlySpan<byte> rest = kept.WrittenSpan;
        while (rest.IndexOf(Preamble) is >= 0 and int at && at + Preamble.Length < rest.Length)
        {
            rest = rest[(at + Preamble.Length)..];
            frames.Add(((char)rest[0], PayloadBytes(rest)));
        }

        return frames;
    }
}
