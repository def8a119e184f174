using Mc149.Gateway.Nano.Logic;

namespace Mc149.Gateway.Nano.Tests.Shared;

internal delegate void MessageHandler(string topic, byte[] payload);

/// <summary>
/// The firmware's steady work, to be counted: its two loops take turns on one thread, with a pulse and a sound broker.
/// It uses only what 0.3.0 has too, so that both can be run alike.
/// </summary>
internal sealed class FirmwareLoad : MadeUpModule, IBoard, IBroker
{
    private const long NsPerMs = 1_000_000;
    private const int LatencyMs = 30;

    // What gathers at 230400 baud in about one turn of the interpreter's threads.
    private const int ChunkBytes = 460;
    private const int ChunkMs = 20;

    private readonly string settings;
    private readonly long startUnixMs;
    private readonly FirmwareHost host;
    private readonly NetworkLoop network;
    private readonly WatchdogFeeder watchdog;
    private long nowMs;
    private long coreDueMs;
    private long networkDueMs;
    private long epochMs;
    private int sent;
    private int answered;

    /// <param name="protocol">The one that the epochs are in.</param>
    /// <param name="startUnixMs">The time of the first epoch, a whole second.</param>
    public FirmwareLoad(string protocol, long startUnixMs)
    {
        this.startUnixMs = startUnixMs;
        settings = "{\"version\":1,\"protocol\":\"" + protocol + "\"}";
        var config = new FirmwareConfig("broker = h\nid = a\npps-pin = 4\nweek-floor = 2010-01-01");
        var mailbox = new Mailbox(config.Topics, config.BacklogCapacity);
        host = new FirmwareHost(this, mailbox, config.Topics, config.CoreOptions("0"));
        network = new NetworkLoop(this, mailbox, config.Topics, this);
        watchdog = new WatchdogFeeder(this, network);
    }

    public MessageHandler? OnMessage { get; set; }

    public bool IsConnected => true;

    public long SteadyNs => nowMs * NsPerMs;

    public long UnixMs
    {
        get => startUnixMs + nowMs;
        set => throw new System.InvalidOperationException();
    }

    /// <param name="epochs">Each has two bytes with its length, the high one first, and then its own.</param>
    /// <param name="periodMs">From one to the next.</param>
    public void Play(byte[] epochs, int periodMs)
    {
        for (int at = 0; at < epochs.Length; epochMs += periodMs)
        {
            int end = at + 2 + ((epochs[at] << 8) | epochs[at + 1]);
            if (epochMs % 1000 == 0)
            {
                // A managed handler's delay, which differs from one second to the next.
                long delayNs = epochMs * 7919 % 2_000_003;
                Pulse(((startUnixMs + epochMs) * NsPerMs) + delayNs, (epochMs * NsPerMs) + delayNs);
            }

            at += 2;
            for (long dueMs = epochMs + LatencyMs; at < end; dueMs += ChunkMs)
            {
                RunUntil(dueMs);
                int count = end - at < ChunkBytes ? end - at : ChunkBytes;
                Send(epochs, at, count);
                at += count;
                coreDueMs = nowMs;
            }
        }

        RunUntil(epochMs);
    }

    public int MeasureFreeHeapBytes() => 1 << 20;

    public byte[]? LoadSettings() => BytesOf(settings);

    public byte[]? LoadKnownModule() => BytesOf(Compared);

    public void WakeNetwork() => networkDueMs = nowMs;

    public void WakeCore() => coreDueMs = nowMs;

    public void WaitAsCore(int mostMs) => coreDueMs = nowMs + mostMs;

    public void WaitAsNetwork(int mostMs) => networkDueMs = nowMs + mostMs;

    public int Publish(MqttMessage message)
    {
        OnMessage?.Invoke(message.Topic, message.Payload);
        return message.IsAcknowledged ? ++sent : 0;
    }

    public void SaveSettings(byte[] json)
    {
    }

    public void SetSettingsAside()
    {
    }

    public void SaveKnownModule(byte[] text)
    {
    }

    public void FeedWatchdog()
    {
    }

    public void Log(string line)
    {
    }

    public void Connect(NetworkLoop network, string willTopic, int keepAliveSeconds, string[] subscriptions)
    {
    }

    public void Leave()
    {
    }

    public void Close()
    {
    }

    private static byte[] BytesOf(string ascii)
    {
        byte[] bytes = new byte[ascii.Length];
        for (int i = 0; i < bytes.Length; i++)
        {
            bytes[i] = (byte)ascii[i];
        }

        return bytes;
    }

    private void RunUntil(long endMs)
    {
        while (coreDueMs < endMs || networkDueMs < endMs)
        {
            if (coreDueMs <= networkDueMs)
            {
                nowMs = coreDueMs;
                watchdog.Step();
                WaitAsCore(host.Step());
            }
            else
            {
                nowMs = networkDueMs;
                WaitAsNetwork(network.Step());
            }

            while (answered < sent)
            {
                network.OnPublished(++answered, true);
            }
        }

        nowMs = endMs;
    }
}
