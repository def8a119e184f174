using MQTTnet.Adapter;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>
/// MQTTnet's packet codec on a blocking stream. Its MqttClient is not used: that allocates whatever length
/// a packet claims and queues arrivals without bound, so a sender could exhaust a small board.
/// </summary>
internal sealed class PacketChannel(Stream stream, MqttProtocolVersion version)
{
    /// <summary>Of a longer message only this much is kept; the rest is read and dropped.</summary>
    public const int MaxPacketBytes = 72 << 10;

    // Under TLS the broker sees nothing of a write until all of it has come, and may take the link for dead.
    private const int MostBytesInWrite = 4096;

    private static readonly MqttConnectReasonCode[] OldReturnCodes =
    [
        MqttConnectReasonCode.Success,
        MqttConnectReasonCode.UnsupportedProtocolVersion,
        MqttConnectReasonCode.ClientIdentifierNotValid,
        MqttConnectReasonCode.ServerUnavailable,
        MqttConnectReasonCode.BadUserNameOrPassword,
        MqttConnectReasonCode.NotAuthorized,
    ];

    private readonly MqttPacketFormatterAdapter encoder = new(version, new MqttBufferWriter(256, MaxPacketBytes));
    private readonly MqttPacketFormatterAdapter decoder = new(version, new MqttBufferWriter(16, 16));
    private readonly ArrayBufferWriter<byte> outgoing = new(1024);
    private readonly byte[] incoming = new byte[4096];
    private int taken;
    private int filled;
    private long lastReadMs = HostClock.SteadyMs;

    public long LastReadMs => Volatile.Read(ref lastReadMs);

    /// <summary>Whether a packet has begun and not ended.</summary>
    public bool IsAmidPacket { get; private set; }

    public static InvalidDataException NotMqtt() => new("it does not speak MQTT");

    public void Write(MqttPacket packet)
    {
        Add(packet);
        Flush();
    }

    /// <summary>Keeps a small packet until <see cref="Flush"/>, so that several leave as one segment.</summary>
    public void Add(MqttPacket packet)
    {
        MqttPacketBuffer encoded = encoder.Encode(packet);
        outgoing.Write(encoded.Packet);
        outgoing.Write(encoded.Payload.FirstSpan);
        if (outgoing.WrittenCount >= MostBytesInWrite)
        {
            Flush();
        }
    }

    public void Flush()
    {
        ReadOnlySpan<byte> bytes = outgoing.WrittenSpan;
        outgoing.ResetWrittenCount();
        for (int at = 0; at < bytes.Length; at += MostBytesInWrite)
        {
            stream.Write(bytes.Slice(at, Math.Min(MostBytesInWrite, bytes.Length - at)));
        }
    }

    public MqttPacket Read()
    {
        byte header = ReadByte();
        IsAmidPacket = true;
        int length = 0;
        for (int shift = 0, next = 0x80; next >= 0x80; shift += 7)
        {
            next = shift < 28 ? ReadByte() : throw NotMqtt();
            length |= (next & 0x7F) << shift;
        }

        byte[] body = new byte[Math.Min(length, MaxPacketBytes)];
        for (int done = 0; done < length;)
        {
            int count = Math.Min(Available(), length - done);
            if (done < body.Length)
            {
                incoming.AsSpan(taken, Math.Min(count, body.Length - done)).CopyTo(body.AsSpan(done));
            }

            taken += count;
            done += count;
        }

        IsAmidPacket = false;
        bool isMessage = header >> 4 == (int)MqttControlPacketType.Publish;
        return isMessage && length > body.Length ? Oversized(header, body) : Decode(header, body);
    }

    // Its properties may be cut off, so only topic and id are read.
    // The part that was kept serves as the payload, which every reader will refuse as too long.
    private static MqttPublishPacket Oversized(byte header, byte[] body)
    {
        int idAt = Math.Min(2 + ((body[0] << 8) | body[1]), body.Length - 2);
        return new MqttPublishPacket
        {
            Topic = Encoding.UTF8.GetString(body, 2, idAt - 2),
            QualityOfServiceLevel = (MqttQualityOfServiceLevel)((header >> 1) & 3),
            Retain = (header & 1) != 0,
            PacketIdentifier = (ushort)((body[idAt] << 8) | body[idAt + 1]),
            PayloadSegment = body,
        };
    }

    private MqttPacket Decode(byte header, byte[] body)
    {
        // A 3.1.1 broker answers an MQTT 5 CONNECT in its own, shorter form.
        if (header >> 4 == (int)MqttControlPacketType.ConnAck && body is [byte flags, byte code])
        {
            return new MqttConnAckPacket
            {
                ReasonCode = code < OldReturnCodes.Length ? OldReturnCodes[code] : (MqttConnectReasonCode)code,
                IsSessionPresent = (flags & 1) != 0,
                RetainAvailable = true,
                MaximumQoS = MqttQualityOfServiceLevel.ExactlyOnce,
            };
        }

        return decoder.Decode(new ReceivedMqttPacket(header, body, body.Length + 2)) ?? throw NotMqtt();
    }

    private byte ReadByte()
    {
        Available();
        return incoming[taken++];
    }

    private int Available()
    {
        if (taken == filled)
        {
            taken = 0;
            filled = stream.Read(incoming);
            Volatile.Write(ref lastReadMs, HostClock.SteadyMs);
        }

        return filled > 0 ? filled - taken : throw new EndOfStreamException("it closed the connection");
    }
}
