namespace Mc149.Gateway.Broker.Delivery;

/// <summary>What a <see cref="Dispatcher"/> asks of the world. No call may wait, or call back.</summary>
internal interface IDeliveryHost
{
    /// <summary>Whether a write would not wait.</summary>
    bool HasRoom { get; }

    /// <summary>A packet id of 0 means QoS 0. It may wait for <see cref="Flush"/>, as may a ping.</summary>
    void Write(Message message, ushort packetId, bool retain);

    void Ping();

    /// <summary>Sends what has been written, in as few segments as it takes.</summary>
    void Flush();

    /// <summary>Ends the connection, so that a new one is made.</summary>
    void HangUp(string cause);

    /// <summary>Starts work on a stream's spool. No other is given for it until the result is handed back.</summary>
    void Start(StoredStream stream, DiskJob job);

    void SetAlarm(Alarm alarm, bool isUp);

    void Say(string line);
}
