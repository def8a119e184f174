using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Mc149.Gateway.Broker.Mqtt;
using MQTTnet.Formatter;
using MQTTnet.Packets;

namespace Mc149.Gateway.Tests.Support;

/// <summary>
/// A link to a real broker that can swallow all that is sent, lag, or answer some packets in the broker's place.
/// </summary>
internal sealed class Relay : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentBag<Socket> clients = [];
    private readonly int brokerPort;
    private volatile bool swallows;
    private int generation;

    public Relay(int brokerPort)
    {
        this.brokerPort = brokerPort;
        listener.Start();
        Start(() =>
        {
            while (true)
            {
                Socket client = listener.AcceptSocket();
                clients.Add(client);
                Start(() => Serve(client));
            }
        });
    }

    /// <summary>Sees each packet from the client. It may pass it on, drop it, or answer it.</summary>
    public delegate void Rule(MqttPacket packet, Hop hop);

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    public string Url => $"mqtt://127.0.0.1:{Port}";

    public Rule Meddle { get; set; } = (_, hop) => hop.Pass();

    /// <summary>How long all that the broker sends is held back.</summary>
    public TimeSpan Lag { get; init; }

    public Events<MqttPacket> FromClients { get; } = new();

    public int Connections => FromClients.All.Count(packet => packet is MqttConnectPacket);

    /// <summary>Connections that have met this state never carry anything again.</summary>
    public bool Swallows
    {
        get => swallows;
        set
        {
            swallows = value;
            Interlocked.Increment(ref generation);
        }
    }

    public void CloseConnections()
    {
        while (clients.TryTake(out Socket? client))
        {
            Quietly(() => client.Shutdown(SocketShutdown.Both));
        }
    }

    public void Dispose() => listener.Dispose();

    private static void Start(Action work) => new Thread(() => Quietly(work)) { IsBackground = true }.Start();

    private static void Quietly(Action work)
    {
        try
        {
            work();
        }
        catch (Exception failure)
            when (failure is SocketException or IOException or ObjectDisposedException or InvalidOperationException)
        {
            // An end has closed.
        }
    }

    // One whole packet, as it was sent.
    private static byte[] ReadPacket(Stream stream)
    {
        var head = new List<byte>();
        int length = 0;
        while (head.Count < 2 || head[^1] >= 0x80)
        {
            head.Add(stream.ReadByte() is >= 0 and int next ? (byte)next : throw new EndOfStreamException());
            length |= head.Count < 2 ? 0 : (head[^1] & 0x7F) << (7 * (head.Count - 2));
        }

        byte[] packet = [.. head, .. new byte[length]];
        stream.ReadExactly(packet.AsSpan(head.Count));
        return packet;
    }

    private void Serve(Socket client)
    {
        client.NoDelay = true;
        using var near = new NetworkStream(client, ownsSocket: true);
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        socket.Connect(IPAddress.Loopback, brokerPort);
        using var far = new NetworkStream(socket);
        using var down = new BlockingCollection<(DateTime Due, byte[] Bytes)>();
        int born = swallows ? -1 : generation;
        bool Carries() => born == Volatile.Read(ref generation);
        void AnswerAtOnce(byte[] bytes) => down.Add((DateTime.UtcNow, bytes));
        Start(() => Gather(far, down));
        Start(() =>
        {
            foreach ((DateTime due, byte[] bytes) in down.GetConsumingEnumerable())
            {
                Thread.Sleep(TimeSpan.FromTicks(Math.Max(0, (due - DateTime.UtcNow).Ticks)));
                near.Write(Carries() ? bytes : []);
            }

            client.Shutdown(SocketShutdown.Both);
        });

        byte[] packet = ReadPacket(near);
        bool greetsInMqtt5 = packet.AsSpan().IndexOf("MQTT\x05"u8) >= 0;
        MqttProtocolVersion version = greetsInMqtt5 ? MqttProtocolVersion.V500 : MqttProtocolVersion.V311;
        for (; ; packet = ReadPacket(near))
        {
            if (Carries())
            {
                MqttPacket decoded = new PacketChannel(new MemoryStream(packet), version).Read();
                FromClients.Add(decoded);
                Meddle(decoded, new Hop(version, () => far.Write(packet), AnswerAtOnce, down.CompleteAdding));
            }
        }
    }

    private void Gather(Stream far, BlockingCollection<(DateTime, byte[])> down)
    {
        Quietly(() =>
        {
            while (ReadPacket(far) is var packet)
            {
                down.Add((DateTime.UtcNow + Lag, packet));
            }
        });
        down.CompleteAdding();
    }

    internal sealed record Hop(MqttProtocolVersion Version, Action Pass, Action<byte[]> AnswerBytes, Action Close)
    {
        public bool IsMqtt5 => Version == MqttProtocolVersion.V500;

        public void Answer(MqttPacket packet)
        {
            using var bytes = new MemoryStream();
            new PacketChannel(bytes, Version).Write(packet);
            AnswerBytes(bytes.ToArray());
        }
    }
}
