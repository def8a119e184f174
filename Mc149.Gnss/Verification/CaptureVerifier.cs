using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gnss.Verification;

/// <summary>What a capture says of our reading of NVMX.</summary>
/// <param name="Readings">The choices that were made where the manual is unclear.</param>
/// <param name="Fields">Each kind of frame, and each of its fields.</param>
public sealed record VerificationReport(Finding[] Readings, Finding[] Fields)
{
    public IEnumerable<Finding> All => Readings.Concat(Fields);

    public bool IsSound => All.All(finding => finding.Verdict != Verdict.Contradicted);
}

/// <summary>
/// Holds a capture against physics. Put it behind a <see cref="Framer"/>, and give it the same bytes.
/// </summary>
public sealed class CaptureVerifier : IFrameSink
{
    private readonly CaptureSampler sampler = new();
    private readonly FrameLayouts layouts = new();

    /// <summary>Whether a frame has begun, readable or not, that is no answer to a command.</summary>
    public bool HasData => layouts.HasData;

    public long Solutions => sampler.Counts[Solution.Id];

    public bool HasRanges => sampler.Counts[RawMeasurement.Id] > 0;

    public bool HasEphemerides => sampler.Gps.ValidFrames + sampler.Glonass.ValidFrames > 0;

    public void OnBytes(ReadOnlySpan<byte> bytes) => layouts.Add(bytes);

    public void OnFrame(NvmxFrame frame) => sampler.OnFrame(frame);

    public void OnSentence(NmeaSentence sentence) => sampler.OnSentence(sentence);

    /// <summary>Call it once, at the capture's end.</summary>
    public VerificationReport Finish()
    {
        var sample = new Sample(sampler);
        var judge = new FieldJudge(sample);
        (Finding[] frames, char[] unknownIds) = layouts.Judge(sampler.Counts);
        Finding[] fields =
        [
            .. frames.SelectMany(frame =>
                Fields.All.Where(field => field.FrameId == frame.Name[0]).Select(judge.Judge).Prepend(frame)),
        ];
        return new VerificationReport(new ManualReadings(sample, fields, unknownIds).Judge(), fields);
    }
}
