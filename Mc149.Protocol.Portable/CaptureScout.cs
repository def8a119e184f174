using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable;

/// <summary>
/// Reads ahead in a capture, for when it begins and for the order of its messages.
/// A missing time is <see cref="Scaled.Unknown"/>.
/// </summary>
public sealed class CaptureScout : IFrameSink
{
    // The median of this many times is safe from one wild time.
    private const int Samples = 5;

    private readonly long[] earlyUnixMs = new long[Samples];
    private int dated;

    /// <summary>Dates what it reads as the decoder will.</summary>
    /// <param name="weekFloorUnixDay">As in <see cref="CaptureDecoder.WeekFloorUnixDay"/>.</param>
    /// <param name="startUnixDay">
    /// As in <see cref="DecoderOptions.StartUnixDay"/>, but it only mends a rollover.
    /// </param>
    public CaptureScout(int weekFloorUnixDay, int startUnixDay)
    {
        Assembler = new EpochAssembler(OnEpoch, (_, _) => { });
        Assembler.Clock.WeekFloorUnixDay = weekFloorUnixDay;
        if (startUnixDay != 0)
        {
            Assembler.Clock.Dates.StartOn(startUnixDay, datesUndated: false);
        }
    }

    /// <summary>A time among the first few, by the capture's own dates.</summary>
    public long EarlyUnixMs => dated == 0 ? Scaled.Unknown : earlyUnixMs[(dated - 1) / 2];

    /// <summary>The last time that the receiver gave. Without a fix, it may be anything.</summary>
    public long SaidUnixMs => Assembler.Clock.SaidUnixMs;

    /// <summary>Whether further reading would not change <see cref="EarlyUnixMs"/>.</summary>
    public bool IsDated => dated == Samples;

    /// <summary>Of the first NMEA fix.</summary>
    public long FirstTimeOfDayMs { get; private set; } = Scaled.Unknown;

    /// <summary>From that fix to the latest.</summary>
    public long SpanMs { get; private set; }

    internal long FirstUnixMs { get; private set; } = Scaled.Unknown;

    internal long FirstReceiverMs { get; private set; } = Scaled.Unknown;

    internal EpochAssembler Assembler { get; }

    /// <summary>Takes a frame of NVMX whose checksum holds.</summary>
    public void OnFrame(NvmxFrame frame) => Assembler.Add(frame);

    /// <summary>Takes a sentence of NMEA whose checksum holds.</summary>
    public void OnSentence(NmeaSentence sentence) => Assembler.Add(sentence);

    /// <summary>The capture has ended. After this the scout knows the time, but is no guide to the order.</summary>
    public void Finish() => Assembler.Flush();

    private void OnEpoch(Epoch epoch)
    {
        FirstUnixMs = Scaled.Or(FirstUnixMs, epoch.UnixMs);
        FirstReceiverMs = Scaled.Or(FirstReceiverMs, epoch.ReceiverMs);
        if (epoch.IsNmea && epoch.Fix == Nvmx.Fix.Ok && epoch.ReceiverMs != Scaled.Unknown)
        {
            FirstTimeOfDayMs = Scaled.Or(FirstTimeOfDayMs, epoch.ReceiverMs);
            SpanMs += SentenceTime.StepMs(FirstTimeOfDayMs + SpanMs, epoch.ReceiverMs);
        }

        if (epoch.UnixMs != Scaled.Unknown && !IsDated)
        {
            int at = dated++;
            for (; at > 0 && earlyUnixMs[at - 1] > epoch.UnixMs; at--)
            {
                earlyUnixMs[at] = earlyUnixMs[at - 1];
            }

            earlyUnixMs[at] = epoch.UnixMs;
        }
    }
}
