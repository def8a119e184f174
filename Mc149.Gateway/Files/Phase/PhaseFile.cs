using System.Buffers.Text;
using Mc149.Gateway.Files.Captures;
using Mc149.Gnss.Stability;

namespace Mc149.Gateway.Files.Phase;

/// <summary>Reads a clock's phase: the payloads of time as JSON lines, or a counter's one value a second.</summary>
internal sealed class PhaseFile(Log log)
{
    private const int MostNamed = 10;
    private const int LongestLineBytes = 1 << 16;

    // Counters write 9.91E+37 for none.
    private const double NoReading = 9e37;

    private readonly List<long> seconds = [];
    private readonly List<double> phases = [];
    private long? firstOffsetNs;
    private long lineNumber;
    private long nextSecond;
    private string name = "";

    public long Unreadable { get; private set; }

    public long Repeated { get; private set; }

    public long Gaps { get; private set; }

    public int Samples => seconds.Count - (int)Repeated;

    public void Read(string path)
    {
        using var file = new CaptureFile(path);
        (name, lineNumber) = (file.Name, 0);
        byte[] buffer = new byte[LongestLineBytes];
        int held = 0;
        while (file.Read(buffer.AsSpan(held)) is > 0 and int count)
        {
            ReadOnlySpan<byte> rest = buffer.AsSpan(0, held + count);

            // A CR at the very end may be half of a CR LF.
            while (rest.IndexOfAny("\r\n"u8) is >= 0 and int end && !rest[end..].SequenceEqual("\r"u8))
            {
                Take(rest[..end]);
                rest = rest[(end + (rest[end..].StartsWith("\r\n"u8) ? 2 : 1))..];
            }

            rest.CopyTo(buffer);
            held = rest.Length < buffer.Length
                ? rest.Length
                : throw new FailureException($"{name} has a line of over 64 KiB, so it is no log of phase.");
        }

        Take(buffer.AsSpan(0, held));
        if (file.Damage != null)
        {
            log.Say(file.Damage);
        }
    }

    /// <summary>In order of time, and each second once.</summary>
    public PhaseSeries ToSeries()
    {
        (long[] steps, double[] values) = ([.. seconds], [.. phases]);
        if (!IsRising(steps))
        {
            Array.Sort(steps, values);
        }

        int kept = 0;
        for (int i = 0; i < steps.Length; i++)
        {
            if (kept == 0 || steps[i] > steps[kept - 1])
            {
                Gaps += kept > 0 && steps[i] > steps[kept - 1] + 1 ? 1 : 0;
                (steps[kept], values[kept]) = (steps[i], values[i]);
                kept++;
            }
        }

        Repeated = steps.Length - kept;
        return new PhaseSeries(steps[..kept], values[..kept]);
    }

    private static bool IsRising(long[] steps)
    {
        int at = 1;
        while (at < steps.Length && steps[at] > steps[at - 1])
        {
            at++;
        }

        return at >= steps.Length;
    }

    private void Take(ReadOnlySpan<byte> whole)
    {
        lineNumber++;
        ReadOnlySpan<byte> line = whole.StartsWith("\uFEFF"u8) ? whole[3..] : whole;
        int brace = line.IndexOfAny("{#"u8);
        if (brace >= 0 && line[brace] == '{')
        {
            if (!TakePayload(line[brace..]))
            {
                NoteUnreadable("is no payload of time");
            }

            return;
        }

        line = (brace < 0 ? line : line[..brace]).Trim(" \t\r\",;\u001a"u8);
        if (line.IsEmpty)
        {
            return;
        }

        bool isNumber = Utf8Parser.TryParse(line, out double phase, out int length) && length == line.Length;
        if (!isNumber && !double.TryParse(
            Encoding.UTF8.GetString(line).Replace(',', '.'), CultureInfo.InvariantCulture, out phase))
        {
            NoteUnreadable("is no number");
        }
        else if (Math.Abs(phase) < NoReading)
        {
            // A counter gives a pulse that is just early as nearly a second late.
            seconds.Add(nextSecond);
            phases.Add(phases.Count > 0 && Math.Abs(Math.Abs(phase - phases[^1]) - 1) < 0.01
                ? phase - Math.Sign(phase - phases[^1]) : phase);
        }

        // A line that is lost still took its second.
        nextSecond++;
    }

    private bool TakePayload(ReadOnlySpan<byte> line)
    {
        try
        {
            JsonNode payload = JsonNode.Parse(line)!;
            if ((long?)payload["ppsOffsetNs"] is not { } offsetNs)
            {
                return payload["time"] != null;
            }

            var time = DateTimeOffset.Parse((string?)payload["time"] ?? "", CultureInfo.InvariantCulture);
            seconds.Add(time.ToUnixTimeSeconds());
            phases.Add((offsetNs - (firstOffsetNs ??= offsetNs)) / 1e9);
            return true;
        }
        catch (Exception failure) when (JsonText.IsMalformed(failure))
        {
            return false;
        }
    }

    private void NoteUnreadable(string fault)
    {
        if (++Unreadable <= MostNamed)
        {
            log.Say($"{name}: line {lineNumber} {fault}, and is left out.");
        }
    }
}
