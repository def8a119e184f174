namespace Mc149.Protocol.Portable.Framing;

/// <summary>Takes what a <see cref="Framer"/> finds. Each argument is reused once the call returns.</summary>
public interface IFrameSink
{
    /// <summary>Takes a frame of NVMX whose checksum holds.</summary>
    void OnFrame(NvmxFrame frame);

    /// <summary>Takes a sentence of NMEA whose checksum holds.</summary>
    void OnSentence(NmeaSentence sentence);
}
