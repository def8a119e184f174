using System.Buffers;
using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Support;

/// <summary>
/// A core on a made-up clock. Times are seconds, both since the start and past <see cref="Wire.Start"/>.
/// </summary>
internal sealed class CoreRig : IGatewayHost
{
    public static readonly long StartUnixNs = (Wire.Start - DateTime.UnixEpoch).Ticks * 100;

    private static readonly UTF8Encoding StrictUtf8 = new(false, throwOnInvalidBytes: true);

    private readonly List<(Topic Topic, string Json, bool Retain)> published = [];
    private int framesAnswered;

    /// <param name="options">Those of the core.</param>
    /// <param name="saved">The text of saved settings.</param>
    /// <param name="startSeconds">The steady clock at the start.</param>
    /// <param name="resume">Puts back what an earlier run has left, before the core's first turn.</param>
    public CoreRig(
        GatewayOptions? options = null,
        string? saved = null,
        double startSeconds = 0,
        Action<GatewayCore>? resume = null)
    {
        Now = startSeconds;
        options ??= new GatewayOptions { Access = ModuleAccess.CommandsOnly };
        options.OnEvent = (json, count) => Events.Add(JsonNode.Parse(json.AsSpan(0, count))!);
        Core = new GatewayCore(this, options, NowNs);
        Assert.Null(saved == null ? null : Core.LoadSettings(Encoding.UTF8.GetBytes(saved), 0, saved.Length));
        resume?.Invoke(Core);
        Core.PortOpened(NowNs);
    }

    public GatewayCore Core { get; }

    /// <summary>For how long each position was allowed to wait.</summary>
    public List<int> DelaysOfPositionsMs { get; } = [];

    public double Now { get; private set; }

    public long HostClockErrorNs { get; set; }

    public List<byte[]> Written { get; } = [];

    public string WrittenIds => string.Concat(Written.Select(frame => (char)frame[4]));

    public List<JsonNode> Replies { get; } = [];

    public List<JsonNode> Events { get; } = [];

    public string? Saved { get; private set; }

    public List<long> ClockSamplesNs { get; } = [];

    public JsonNode[] Positions => All(Topic.Position);

    public JsonNode Health => Last(Topic.Health);

    public string[] Alarms => Health.Names("alarms");

    public long? LastOffsetNs => (long?)Last(Topic.Time)["ppsOffsetNs"];

    private long NowNs => (long)Math.Round(Now * 1e9);

    public JsonNode[] All(Topic topic) => [.. PublishedOn(topic).Select(message => JsonNode.Parse(message.Json)!)];

    public JsonNode Last(Topic topic) => JsonNode.Parse(published.FindLast(message => message.Topic == topic).Json)!;

    public bool[] RetainFlags(Topic topic) => [.. PublishedOn(topic).Select(message => message.Retain)];

    /// <summary>Lets time pass, ticking as seldom as a host may.</summary>
    public void WaitUntil(double seconds)
    {
        while (Now + (Core.MaxWaitMs / 1000.0) <= seconds)
        {
            Now += Core.MaxWaitMs / 1000.0;
            Core.Tick(NowNs);
        }

        Now = Math.Max(Now, seconds);
    }

    public void Wait(double seconds) => WaitUntil(Now + seconds);

    public void Receive(byte[] bytes, double at = 0)
    {
        WaitUntil(at);
        Core.Receive(bytes, 0, bytes.Length, NowNs);
    }

    public void Edge(double at)
    {
        WaitUntil(at);
        Core.Edge(StartUnixNs + NowNs + HostClockErrorNs, NowNs, "gpio");
    }

    public void Command(string text, bool isRetained = false) => Command(Encoding.UTF8.GetBytes(text), isRetained);

    public void Command(byte[] bytes, bool isRetained = false) =>
        Core.Command(bytes, 0, bytes.Length, isRetained, null, NowNs);

    public void SetPort(bool isOpen)
    {
        if (isOpen)
        {
            Core.PortOpened(NowNs);
        }
        else
        {
            Core.PortClosed(NowNs);
        }
    }

    /// <summary>Wires a simulated module to the core for so long. Its output may be altered on the way.</summary>
    public void RunWith(SimulatedModule module, double seconds, Func<byte[], byte[]>? alter = null)
    {
        long first = (long)Math.Floor((Now * 20) + 1e-6) + 1;
        for (long beat = first; beat < first + (seconds * 20); beat++)
        {
            var output = new ArrayBufferWriter<byte>();
            WaitUntil(beat / 20.0);
            while (framesAnswered < Written.Count)
            {
                module.Receive(Written[framesAnswered++], output);
            }

            module.Beat(Wire.Start.AddMilliseconds(beat * 50), output);
            byte[] bytes = output.WrittenSpan.ToArray();
            if (bytes.Length > 0 && alter != null)
            {
                bytes = alter(bytes);
            }

            if (bytes.Length > 0)
            {
                Receive(bytes);
            }
        }
    }

    /// <summary>The module answers each command that waits, and sends nothing else.</summary>
    /// <param name="module">It obeys them too.</param>
    /// <param name="onCommand">Gets each one's id, before the core has its answer.</param>
    public void TakeAnswersOf(SimulatedModule module, Action<char>? onCommand = null)
    {
        while (framesAnswered < Written.Count)
        {
            byte[] command = Written[framesAnswered++];
            var answer = new ArrayBufferWriter<byte>();
            module.Receive(command, answer);
            onCommand?.Invoke((char)command[4]);
            Receive(answer.WrittenSpan.ToArray());
        }
    }

    void IGatewayHost.WriteToModule(byte[] bytes, int count) => Written.Add(bytes[..count]);

    void IGatewayHost.Publish(Topic topic, byte[] json, int count, bool retain)
    {
        published.Add((topic, Encoding.UTF8.GetString(json, 0, count), retain));
        if (topic == Topic.Position)
        {
            DelaysOfPositionsMs.Add(Core.MaxDelayMs);
        }
    }

    void IGatewayHost.Reply(byte[] json, int count, object? replyTo) =>
        Replies.Add(JsonNode.Parse(StrictUtf8.GetString(json, 0, count))!);

    void IGatewayHost.SaveSettings(byte[] json, int count) => Saved = Encoding.UTF8.GetString(json, 0, count);

    void IGatewayHost.OnClockSample(long edgeUnixNs, long offsetNs) => ClockSamplesNs.Add(offsetNs);

    void IGatewayHost.ReadStatus(HostStatus status) => status.CpuMillidegreesCelsius = 48_249;

    private IEnumerable<(Topic Topic, string Json, bool Retain)> PublishedOn(Topic topic) =>
        published.Where(message => message.Topic == topic);
}
