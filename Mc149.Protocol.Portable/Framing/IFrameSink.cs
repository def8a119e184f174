namespace Mc149.Protocol.Portable.Framing;

/// <summary>Takes what a <see cref="Framer"/> finds. Each argument is reused once the call returns.</summary>
public interface IFrameSink
{
    void OnFrame(NvmxFrame frame);

    void OnSentence(NmeaSentence sentence);
}
