using System.Text.Encodings.Web;

namespace Mc149.Gateway.Files.Captures;

/// <summary>One line of JSON for each frame and sentence.</summary>
internal sealed class FrameWriter(IBufferWriter<byte> output) : IFrameSink, IDisposable
{
    // The default encoder would write the + frame's name as \u002B.
    private static readonly JsonWriterOptions Options = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly Utf8JsonWriter json = new(output, Options);

    public void OnFrame(NvmxFrame frame)
    {
        json.WriteStartObject();
        json.WriteFrame(frame);
        EndLine();
    }

    public void OnSentence(NmeaSentence sentence)
    {
        json.WriteStartObject();
        json.WriteSentence(sentence);
        EndLine();
    }

    public void Dispose() => json.Dispose();

    private void EndLine()
    {
        json.WriteEndObject();
        json.Flush();
        json.Reset();
        output.Write("\n"u8);
    }
}
