using System.Runtime.InteropServices;
using Mc149.Gnss.Observations;

namespace Mc149.Gateway.Files.Rinex;

/// <summary>An epoch, with a bit for each satellite that may have slipped since the one it was compared with.</summary>
internal sealed record MarkedEpoch(DateTime GpsTime, Observation[] Observations, DateTime ComparedWith, ulong Slips);

/// <summary>
/// Holds a capture's epochs on disk as they come, and gives them back in order of time,
/// which is the only way that RINEX runs. In memory is only where each unbroken run of them lies.
/// </summary>
internal sealed class EpochSorter(string path) : IDisposable
{
    public const int MostWildInARow = 4;

    private static readonly TimeSpan Far = TimeSpan.FromHours(1);

    private readonly FileStream file = ScratchFile.Create(path, bufferBytes: 1 << 14);
    private readonly List<Run> runs = [];
    private BinaryWriter? writer;
    private TimeSpan lastStep = TimeSpan.MaxValue;

    public long Epochs { get; private set; }

    /// <summary>Epochs whose time does not fit their neighbours'.</summary>
    public long Wild { get; private set; }

    /// <summary>Epochs of a time that had been given already.</summary>
    public long Repeated { get; private set; }

    public void Add(DateTime gpsTime, ReadOnlySpan<Observation> observations, ulong slips)
    {
        TimeSpan step = runs.Count > 0 ? gpsTime - runs[^1].Last : TimeSpan.MaxValue;
        DateTime before = runs.Count > 0 ? runs[^1].Last : DateTime.MinValue;
        if (RunsOn(step))
        {
            runs[^1] = runs[^1] with { Last = gpsTime, Epochs = runs[^1].Epochs + 1 };
        }
        else
        {
            runs.Add(new Run(gpsTime, gpsTime, 1, file.Position));
        }

        lastStep = step;
        Epochs++;
        writer ??= new BinaryWriter(file);
        writer.Write(gpsTime.Ticks);
        writer.Write(before.Ticks);
        writer.Write(slips);
        writer.Write((byte)observations.Length);
        writer.Write(MemoryMarshal.AsBytes(observations));
    }

    public IEnumerable<MarkedEpoch> InOrder()
    {
        Run[] sane = [.. WithoutWild().OrderBy(run => run.First).ThenByDescending(run => run.Epochs)];
        Wild = Epochs - sane.Sum(run => run.Epochs);
        using var reader = new BinaryReader(file);
        DateTime last = DateTime.MinValue;
        foreach (Run run in sane)
        {
            file.Position = run.Offset;
            for (long i = 0; i < run.Epochs; i++)
            {
                var gpsTime = new DateTime(reader.ReadInt64(), DateTimeKind.Utc);
                var before = new DateTime(reader.ReadInt64(), DateTimeKind.Utc);
                ulong slips = reader.ReadUInt64();
                var observations = new Observation[reader.ReadByte()];
                file.ReadExactly(MemoryMarshal.AsBytes(observations.AsSpan()));
                Repeated += gpsTime <= last ? 1 : 0;
                if (gpsTime > last)
                {
                    last = gpsTime;
                    yield return new MarkedEpoch(gpsTime, observations, before, slips);
                }
            }
        }
    }

    public void Dispose()
    {
        writer?.Dispose();
        file.Dispose();
    }

    private static bool IsFar(Run run, Run other) => run.Last < other.First - Far || run.First > other.Last + Far;

    private static long EpochsFarFrom(Run other, List<Run> among) =>
        among.Where(run => IsFar(run, other)).Sum(run => run.Epochs);

    private bool RunsOn(TimeSpan step)
    {
        double usualMs = lastStep > TimeSpan.Zero ? Math.Min(1000, lastStep.TotalMilliseconds) : 1000;
        return step > TimeSpan.Zero && step.TotalMilliseconds <= 1.5 * usualMs;
    }

    // One epoch out of step between two runs that follow on from each other, however short they are.
    private bool Interrupts(int index)
    {
        if (index == 0 || index == runs.Count - 1)
        {
            return false;
        }

        Run before = runs[index - 1];
        Run run = runs[index];
        Run after = runs[index + 1];
        bool followOn = before.Last < after.First && !IsFar(before, after) && before.Epochs + after.Epochs > 2;
        return run.Epochs == 1 && followOn && (run.First < before.Last || run.First > after.First);
    }

    // A short run is judged by the long ones around it. Between two that follow on from each other,
    // it must lie between them; at an end, it must not be far from the one that there is.
    private IEnumerable<Run> WithoutWild()
    {
        Run? before = null;
        var doubtful = new List<Run>();
        foreach (Run? after in runs.Where((_, index) => !Interrupts(index)).Cast<Run?>().Append(null))
        {
            if (after is { Epochs: <= MostWildInARow } shortRun)
            {
                doubtful.Add(shortRun);
                continue;
            }

            bool areFew = (before ?? after) is { } only && EpochsFarFrom(only, doubtful) <= MostWildInARow;
            (DateTime from, DateTime to) = (before, after) switch
            {
                ({ } a, { } b) when a.Last < b.First && b.First - a.Last < Far => (a.Last, b.First),
                ({ } a, null) when areFew => (a.First - Far, a.Last + Far),
                (null, { } b) when areFew => (b.First - Far, b.Last + Far),
                _ => (DateTime.MinValue, DateTime.MaxValue),
            };
            foreach (Run run in doubtful.Where(run => run.Last >= from && run.First <= to))
            {
                yield return run;
            }

            if (after is { } longRun)
            {
                yield return longRun;
            }

            before = after;
            doubtful.Clear();
        }
    }

    private readonly record struct Run(DateTime First, DateTime Last, long Epochs, long Offset);
}
