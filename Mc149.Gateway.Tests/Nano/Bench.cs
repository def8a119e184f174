using Mc149.Gateway.Nano.Logic;
using Mc149.Gateway.Nano.Tests.Shared;

namespace Mc149.Gateway.Tests.Nano;

/// <summary>A board and a broker on a made-up clock, with the firmware's two threads taking turns.</summary>
internal sealed class Bench : IBoard, IBroker
{
    private const int TurnMs = 20;

    private readonly Gateway.Nano.Logic.FirmwareHost station;
    private readonly WatchdogFeeder supervisor;
    private readonly string root;
    private readonly Queue<(int Id, long SentMs)> unanswered = new();
    private readonly MadeUpModule uart = new();
    private readonly int freeHeapBytes;
    private long clockOffsetMs;

    public Bench(string? saved = null, string config = "", int freeHeapBytes = 1 << 20, IBroker? broker = null)
    {
        Saved = saved;
        this.freeHeapBytes = freeHeapBytes;
        var settings = new FirmwareConfig("broker = h\nid = a\nbacklog = 50\n" + config);
        var mailbox = new Mailbox(settings.Topics, settings.BacklogCapacity);
        root = settings.Topics.Root;
        station = new Gateway.Nano.Logic.FirmwareHost(this, mailbox, settings.Topics, settings.CoreOptions("0"));
        NetworkLoop = new NetworkLoop(broker ?? this, mailbox, settings.Topics, this);
        supervisor = new WatchdogFeeder(this, NetworkLoop);
    }

    public NetworkLoop NetworkLoop { get; }

    public Action<long> BeforeTurn { get; set; } = _ => { };

    public bool NetworkIsUp { get; set; } = true;

    public Exception NetworkFailure { get; set; } = new IOException("no Wi-Fi");

    public bool NetworkThreadRuns { get; set; } = true;

    public bool Answers { get; set; } = true;

    public string? HangsUpOn { get; set; }

    public int RoundTripMs { get; set; }

    /// <summary>Takes a message's id.</summary>
    public Func<int, bool> LosesAnswer { get; set; } = _ => false;

    public bool IsConnected { get; private set; }

    public bool IsAlive { get; private set; }

    public int WatchdogFeeds { get; private set; }

    public int Goodbyes { get; private set; }

    public long SteadyNs { get; private set; }

    public int SerialRoomBytes => uart.SerialRoomBytes;

    public long UnixMs
    {
        get => NowMs + clockOffsetMs;
        set => clockOffsetMs = value - NowMs;
    }

    public string? Saved { get; private set; }

    public byte[]? KnownModule { get; set; }

    public string[] Subscriptions { get; private set; } = [];

    public List<int> KeepAlivesSeconds { get; } = [];

    public List<MqttMessage> Sent { get; } = [];

    public List<byte[]> Written { get; } = [];

    public List<long> AttemptsMs { get; } = [];

    public IEnumerable<long> PausesMs => AttemptsMs.Zip(AttemptsMs.Skip(1), (one, next) => next - one);

    public List<string> Lines { get; } = [];

    private long NowMs => SteadyNs / 1_000_000;

    public IEnumerable<JsonNode> On(string topic) =>
        Sent.Where(message => message.Topic == $"{root}/{topic}").Select(message => JsonNode.Parse(message.Payload)!);

    public void Command(string text) => NetworkLoop.OnMessage(root + "/cmd", Encoding.ASCII.GetBytes(text), false);

    public void Play(int from, int to)
    {
        for (int second = from; second < to; second++)
        {
            Receive(Wire.Nvmx(second));
            Wait(1);
        }
    }

    public void Pulse(long unixNs) => uart.Pulse(unixNs, SteadyNs);

    public void Receive(byte[] bytes) => uart.Send(bytes, 0, bytes.Length);

    public void Wait(double seconds)
    {
        for (int turn = 0; turn < Math.Round(seconds * 1000 / TurnMs); turn++, SteadyNs += TurnMs * 1_000_000)
        {
            BeforeTurn(NowMs);
            IsAlive = supervisor.Step();
            station.Step();
            if (NetworkThreadRuns)
            {
                NetworkLoop.Step();
            }

            while (Answers && unanswered.TryPeek(out var oldest) && NowMs - oldest.SentMs >= RoundTripMs)
            {
                if (!LosesAnswer(unanswered.Dequeue().Id))
                {
                    NetworkLoop.OnPublished(oldest.Id, isDelivered: true);
                }
            }
        }
    }

    public int MeasureFreeHeapBytes() => freeHeapBytes;

    public int ReadSerial(byte[] into) => uart.ReadSerial(into);

    public void WriteSerial(byte[] bytes, int count) => Written.Add(bytes[..count]);

    public bool TryTakeEdge(out long unixNs, out long steadyNs) => uart.TryTakeEdge(out unixNs, out steadyNs);

    public byte[]? LoadSettings() => Saved == null ? null : Encoding.UTF8.GetBytes(Saved);

    public void SaveSettings(byte[] json) => Saved = Encoding.UTF8.GetString(json);

    public void SetSettingsAside() => Saved = null;

    public byte[]? LoadKnownModule() => KnownModule;

    public void SaveKnownModule(byte[] text) => KnownModule = text;

    public void FeedWatchdog() => WatchdogFeeds++;

    public void WakeCore()
    {
    }

    public void WakeNetwork()
    {
    }

    public void WaitAsCore(int mostMs) => throw new NotSupportedException("The threads take turns here.");

    public void WaitAsNetwork(int mostMs) => throw new NotSupportedException("The threads take turns here.");

    public void Log(string line) => Lines.Add(line);

    public void Connect(NetworkLoop network, string willTopic, int keepAliveSeconds, string[] subscriptions)
    {
        AttemptsMs.Add(NowMs);
        if (!NetworkIsUp)
        {
            throw NetworkFailure;
        }

        Subscriptions = subscriptions;
        IsConnected = true;
        KeepAlivesSeconds.Add(keepAliveSeconds);
    }

    public int Publish(MqttMessage message)
    {
        IsConnected &= message.Topic != $"{root}/{HangsUpOn}";
        if (!IsConnected)
        {
            return 0;
        }

        Sent.Add(message);
        unanswered.Enqueue((Sent.Count, NowMs));
        return Sent.Count;
    }

    public void Leave() => Goodbyes++;

    public void Close()
    {
        IsConnected = false;
        unanswered.Clear();
    }
}
