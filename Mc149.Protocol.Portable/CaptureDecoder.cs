using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Pacing;
using Mc149.Protocol.Portable.Telemetry;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Protocol.Portable;

/// <summary>Takes an epoch and a payload about it. Both are reused once the call returns.</summary>
public delegate void PayloadHandler(Epoch epoch, byte[] json, int count);

/// <summary>
/// Turns a capture's frames into the payloads that a gateway would publish. Put it behind a <see cref="Framer"/>.
/// It knows no clock, so an NMEA epoch ends when the next begins, and nothing that is sent for it is missed.
/// </summary>
public sealed class CaptureDecoder : IFrameSink
{
    private readonly EpochAssembler assembler;
    private readonly GapDetector gaps = new();
    private readonly JsonWriter json = new();
    private readonly ReceiverStatus status = new();
    private readonly PayloadHandler? onPosition;
    private readonly PayloadHandler? onSky;
    private readonly DecoderOptions options;
    private readonly PacePolicy pace;
    private readonly PositionPacer pacer;
    private readonly EventLog? events;
    private TrustJudge judge;
    private Framer? framer;

    // With no clock, an epoch's time of arrival is the number of the file in which it began.
    private long file;
    private long judgedFile;
    private long earlierFilesMs;

    /// <summary>Either handler may be null. A sky comes for every epoch that has satellite data.</summary>
    public CaptureDecoder(PayloadHandler? onPosition, PayloadHandler? onSky)
        : this(onPosition, onSky, new DecoderOptions())
    {
    }

    public CaptureDecoder(PayloadHandler? onPosition, PayloadHandler? onSky, DecoderOptions options)
    {
        this.onPosition = onPosition;
        this.onSky = onSky;
        this.options = options;
        pace = new PacePolicy(new GatewayOptions { ToleranceMm = options.ToleranceMm }.PaceSettings(), new Settings());
        pacer = new PositionPacer(pace, isLive: false, Publish);
        events = options.OnEvent == null ? null : new EventLog(pace, options.OnEvent);
        judge = new TrustJudge(isLive: false, options.TrustsReceiver, options.Site);
        assembler = new EpochAssembler(isLive: false, OnEpoch, OnSky);
        if (options.StartUnixDay != 0)
        {
            assembler.Clock.Dates.StartOn(options.StartUnixDay, datesUndated: true);
        }

        if (onSky != null || !options.TrustsReceiver)
        {
            assembler.CollectSky(isWhole: onSky != null);
        }
    }

    /// <summary>The day, counted from 1970, on which the window of 1024 GPS weeks starts.</summary>
    public int WeekFloorUnixDay
    {
        get => (int)assembler.Clock.WeekFloorUnixDay;
        set => assembler.Clock.WeekFloorUnixDay = value;
    }

    /// <summary>Epochs that were left out because they only repeated the one before.</summary>
    public long Repeats { get; private set; }

    /// <summary>Another file begins, which is judged afresh.</summary>
    /// <param name="source">Tells of frames that never pass their checksum.</param>
    /// <param name="scout">
    /// Has read the file's start. Unless that runs on from the last file, its order of messages takes over.
    /// </param>
    public void StartFile(Framer source, CaptureScout scout)
    {
        bool runsOn = file > 0 && gaps.RunsOnTo(scout.FirstUnixMs, scout.FirstReceiverMs);
        if (!runsOn)
        {
            assembler.Flush();
            assembler.Adopt(scout.Assembler);
            assembler.Clock.Dates.NoteFirstDate(scout.FirstUnixMs);
        }

        framer = source;
        file++;
    }

    public void OnFrame(NvmxFrame frame) => assembler.Add(frame, file);

    public void OnSentence(NmeaSentence sentence) => assembler.Add(sentence, file);

    /// <summary>The capture has ended: delivers its last epoch.</summary>
    public void Finish()
    {
        assembler.Flush();
        pacer.Flush();
    }

    private void OnEpoch(Epoch epoch)
    {
        if (epoch.ArrivalNs != judgedFile)
        {
            judgedFile = epoch.ArrivalNs;
            earlierFilesMs += judge.ElapsedMs;
            judge = new TrustJudge(isLive: false, options.TrustsReceiver, options.Site);
        }

        epoch.FollowsGap = gaps.IsBefore(epoch);
        bool isNew = judge.Admit(epoch, isPulseLocked: false);
        Repeats += isNew ? 0 : 1;
        long nowMs = earlierFilesMs + judge.ElapsedMs;
        pace.Advance(nowMs);
        if (isNew && onPosition != null)
        {
            epoch.FindSeaLevel(options.Geoid);
            pacer.Add(epoch, nowMs);
        }

        if (events != null)
        {
            status.Observe(epoch, judge.DoubtsTime, nowMs);
            bool isMisread = !options.TrustsReceiver && framer is { MisreadId: not '\0' };
            events.Update(status.Judge(judge.Doubts, isMisread, isCurrent: true), nowMs, status.UnixMsAt(nowMs));
        }
    }

    private void Publish(Epoch epoch)
    {
        json.WritePosition(epoch);
        onPosition!(epoch, json.Bytes, json.Length);
    }

    private void OnSky(Sky sky, Epoch epoch)
    {
        judge.Observe(sky);
        if (onSky != null)
        {
            json.WriteSky(sky, epoch);
            onSky(epoch, json.Bytes, json.Length);
        }
    }
}
