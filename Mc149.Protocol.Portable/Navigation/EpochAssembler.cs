using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>Frames and sentences in, epochs and skies out, across changes of protocol.</summary>
internal sealed class EpochAssembler
{
    private readonly NvmxAssembler nvmx;
    private readonly NmeaAssembler nmea;
    private bool inNvmx;
    private bool nmeaWasAsked;

    public EpochAssembler(EpochHandler onEpoch, SkyHandler onSky)
    {
        nvmx = new NvmxAssembler(Clock, Source, onEpoch, onSky);
        nmea = new NmeaAssembler(Clock, Source, onEpoch, onSky);
    }

    public readonly MessageSource Source = new();

    public readonly ReceiverClock Clock = new();

    /// <summary>Whether an epoch has begun that is not yet published.</summary>
    public bool IsWaiting => nvmx.IsWaiting || nmea.IsWaiting;

    /// <summary>Satellites are most of the stream, so they are read only on demand.</summary>
    public void CollectSky() => nvmx.WantsSky = nmea.WantsSky = true;

    public void Add(NvmxFrame frame)
    {
        if (frame.IsAnswer)
        {
            if (frame.Letter == CommandAnswer.DoneId && new CommandAnswer(frame).CommandId == NvmxCommand.NmeaId)
            {
                nmeaWasAsked = true;
                nmea.NoteNewMask();
            }

            return;
        }

        if (!inNvmx)
        {
            inNvmx = true;
            nmeaWasAsked = false;
            nmea.Relearn();
        }

        nvmx.Add(frame);
    }

    public void Add(NmeaSentence sentence)
    {
        Sentences kind = sentence.AnyKind();
        if (kind == Sentences.None)
        {
            return;
        }

        if (inNvmx)
        {
            inNvmx = false;
            nvmx.Close();
            if (!nmeaWasAsked)
            {
                // Unasked, the module returns to NMEA only at power-up.
                Clock.NoteRestart();
            }
        }

        nmea.Add(sentence, kind);
    }

    /// <summary>The stream paused or ended.</summary>
    public void Flush()
    {
        nvmx.Close();
        nmea.EndBurst();
    }

    /// <summary>Takes the order of messages from one that has read ahead.</summary>
    public void Adopt(EpochAssembler ahead)
    {
        nvmx.Adopt(ahead.nvmx);
        nmea.Adopt(ahead.nmea);
    }
}
