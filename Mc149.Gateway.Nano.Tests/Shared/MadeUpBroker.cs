using System;
using Mc149.Gateway.Nano.Logic;
using Mc149.Protocol.Portable.Control;

namespace Mc149.Gateway.Nano.Tests.Shared;

/// <summary>A broker that reports what reaches it, and answers on the thread that drives the test.</summary>
internal sealed class MadeUpBroker(LineHandler report) : IBroker
{
    private NetworkLoop? client;
    private int published;
    private int answered;
    private bool hasNewClient;

    /// <summary>While it is down, what is sent vanishes and no connection is made.</summary>
    public bool IsDown { get; set; }

    public byte[]? RetainedForFleet { get; set; }

    public bool IsConnected => client != null;

    public void Connect(NetworkLoop network, string willTopic, int keepAliveSeconds, string[] subscriptions)
    {
        if (IsDown)
        {
            throw new InvalidOperationException("no Wi-Fi");
        }

        answered = published;
        client = network;
        hasNewClient = true;
    }

    public int Publish(MqttMessage message)
    {
        if (IsDown)
        {
            return 0;
        }

        report(message.Topic + " " + SavedText.Read(message.Payload));
        return ++published;
    }

    public void Leave() => report("log goodbye");

    public void Close() => client = null;

    /// <summary>Call it while the firmware's threads sleep.</summary>
    public void Answer()
    {
        if (client is not { } network || IsDown)
        {
            return;
        }

        for (int last = published; answered < last;)
        {
            network.OnPublished(++answered, isDelivered: true);
        }

        if (hasNewClient && RetainedForFleet != null)
        {
            network.OnMessage("mc149/cmd/desired", RetainedForFleet, isRetained: true);
        }

        hasNewClient = false;
    }

    public void Send(string topic, byte[] payload) => client!.OnMessage(topic, payload, isRetained: false);
}
