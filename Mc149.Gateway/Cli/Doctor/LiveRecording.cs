using Mc149.Gnss.Verification;

namespace Mc149.Gateway.Cli.Doctor;

/// <summary>All that the module says during a check-up, kept for a report and fed to verify as it comes.</summary>
internal sealed class LiveRecording : IFrameSink
{
    // Three minutes of a full line. A check-up that waits longer has nothing new to show.
    private const int MostBytes = 4 << 20;

    private readonly ArrayBufferWriter<byte> kept = new();
    private readonly Framer framer;

    public LiveRecording() => framer = new Framer(this);

    public CaptureVerifier Verifier { get; } = new();

    public ReadOnlySpan<byte> Bytes => kept.WrittenSpan;

    public long Sentences { get; private set; }

    /// <summary>The frames of NVMX that carry data, and so not the answers to commands.</summary>
    public long DataFrames { get; private set; }

    public void Add(ReadOnlySpan<byte> bytes)
    {
        if (kept.WrittenCount < MostBytes)
        {
            kept.Write(bytes);
        }

        Verifier.OnBytes(bytes);
        framer.Feed(bytes.ToArray(), 0, bytes.Length);
    }

    public void OnFrame(NvmxFrame frame)
    {
        DataFrames += char.IsAsciiLetterLower(frame.Id) && frame.Id != DeviceInfo.Id ? 1 : 0;
        Verifier.OnFrame(frame);
    }

    public void OnSentence(NmeaSentence sentence)
    {
        Sentences++;
        Verifier.OnSentence(sentence);
    }
}
