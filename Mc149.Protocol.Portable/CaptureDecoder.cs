using System;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Telemetry;
using Mc149.Protocol.Portable.Text;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Protocol.Portable;

/// <summary>Takes an epoch and a payload about it. Both are reused once the call returns.</summary>
public delegate void PayloadHandler(Epoch epoch, byte[] json, int count);

/// <summary>
/// Turns the frames of a file or a port into the payloads that a gateway would publish.
/// Put it behind a <see cref="Framer"/>.
/// It knows no clock, so an NMEA epoch ends when the next begins, and nothing that is sent for it is missed.
/// </summary>
public sealed class CaptureDecoder : IFrameSink
{
    private readonly Pipeline pipeline;
    private readonly EpochAssembler assembler;
    private readonly JsonWriter json = new();
    private readonly AlarmSet alarms = new();
    private readonly PayloadHandler? onPosition;
    private readonly PayloadHandler? onSky;
    private readonly DecoderOptions options;
    private Framer? framer;

    /// <summary>Either handler may be null. A sky comes for every epoch that has satellite data.</summary>
    public CaptureDecoder(PayloadHandler? onPosition, PayloadHandler? onSky)
        : this(onPosition, onSky, new DecoderOptions())
    {
    }

    /// <summary>The same, with options.</summary>
    public CaptureDecoder(PayloadHandler? onPosition, PayloadHandler? onSky, DecoderOptions options)
    {
        this.onPosition = onPosition;
        this.onSky = onSky;
        this.options = options ?? throw new ArgumentNullException(nameof(options));
        EpochHandler? publish = onPosition == null ? null : Publish;
        pipeline = new Pipeline(
            options.Settings, options.Geoid, options.Evidence, publish, OnEpoch, OnSky, options.OnEvent);
        pipeline.AfterEpoch = options.OnEvent == null ? null : SendEvents;
        assembler = pipeline.Assembler;
        if (options.StartUnixDay != 0)
        {
            assembler.Clock.Dates.StartOn(options.StartUnixDay, datesUndated: true);
        }
    }

    /// <summary>The day, counted from 1970, on which the window of 1024 GPS weeks starts.</summary>
    public int WeekFloorUnixDay
    {
        get => (int)assembler.Clock.WeekFloorUnixDay;
        set => assembler.Clock.WeekFloorUnixDay = DateSetting.Checked(value);
    }

    /// <summary>Epochs that were left out because they only repeated the one before.</summary>
    public long Repeats => pipeline.Repeats;

    /// <summary>Another file begins, which is judged afresh.</summary>
    /// <param name="source">Tells of frames that never pass their checksum.</param>
    /// <param name="scout">
    /// Has read the file's start. Its order of messages is adopted, unless this file continues the last.
    /// </param>
    public void StartFile(Framer source, CaptureScout scout)
    {
        bool runsOn = framer != null && pipeline.Gaps.RunsOnTo(scout.FirstUnixMs, scout.FirstReceiverMs);
        if (!runsOn)
        {
            assembler.Flush();
            assembler.Adopt(scout.Assembler);
            assembler.Clock.Dates.NoteFirstDate(scout.FirstUnixMs);
        }

        framer = source;
        assembler.Source.FileNumber++;
    }

    /// <summary>Takes a frame of NVMX whose checksum holds.</summary>
    public void OnFrame(NvmxFrame frame)
    {
        pipeline.Add(frame);
        if (frame.IsAnswer)
        {
            options.OnAnswer?.Invoke(frame);
        }
    }

    /// <summary>Takes a sentence of NMEA whose checksum holds.</summary>
    public void OnSentence(NmeaSentence sentence) => assembler.Add(sentence);

    /// <summary>The capture has ended: delivers its last epoch.</summary>
    public void Finish()
    {
        assembler.Flush();
        pipeline.Positions?.Flush();
    }

    private void SendEvents(Epoch epoch)
    {
        alarms.CopyFrom(options.HostAlarms);
        pipeline.Report(alarms, framer, isCurrent: true, firedElsewhere: 0);
        pipeline.SendEvents(alarms);
    }

    private void Publish(Epoch epoch)
    {
        json.WritePosition(epoch);
        onPosition!(epoch, json.Bytes, json.Length);
    }

    private void OnEpoch(Epoch epoch) => options.Observer?.OnEpoch(epoch, !pipeline.Judge.DoubtsTime);

    private void OnSky(Sky sky, Epoch epoch)
    {
        options.Observer?.OnSky(sky, epoch);
        if (onSky != null)
        {
            json.WriteSky(sky, epoch);
            onSky(epoch, json.Bytes, json.Length);
        }
    }
}
