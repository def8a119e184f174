using System;
using System.IO;
using System.Security.Cryptography.X509Certificates;
using System.Threading;
using Mc149.Gateway.Nano.Logic;
using nanoFramework.M2Mqtt;
using nanoFramework.M2Mqtt.Messages;
using nanoFramework.Networking;

namespace Mc149.Gateway.Nano.Devices;

/// <summary>M2Mqtt over Wi-Fi, with MQTT 3.1.1.</summary>
internal sealed class WifiBroker(FirmwareConfig config, string clientId, AutoResetEvent coreWake) : IBroker, IDisposable
{
    private const int NetworkTimeoutMs = 30_000;
    private const ushort KeepAliveSeconds = 20;
    private const int MaxOffers = 20;

    // The library's queue is unbounded unless told, and incoming messages share it.
    private const int LibraryQueueSize = 48;

    private MqttClient? client;
    private bool hasJoined;

    public bool IsConnected => client is { IsConnected: true };

    public void Connect(Courier courier, string willTopic, string willText, string[] subscriptions)
    {
        JoinNetwork();

        // A new client each time: the constructor looks the name up, and keeps the address for good.
        client = new MqttClient(
            config.BrokerHost,
            config.BrokerPort,
            config.UsesTls,
            config["ca-file"] is { } authority ? new X509Certificate(File.ReadAllText(authority)) : null,
            config["cert-file"] is { } own ? new X509Certificate2(File.ReadAllText(own), File.ReadAllText(config["key-file"] ?? own), "") : null,
            config.UsesTls ? MqttSslProtocols.TLSv1_2 : MqttSslProtocols.None);
        client.Settings.InflightQueueSize = LibraryQueueSize;
        client.MqttMsgPublished += (sender, answer) => courier.OnPublished(answer.MessageId, answer.IsPublished);
        client.MqttMsgPublishReceived += (sender, message) => Offer(courier, message);
        MqttReasonCode answer = client.Connect(clientId, config.User, config["password"], true, MqttQoSLevel.AtLeastOnce, true, willTopic, willText, true, KeepAliveSeconds);
        if (answer != MqttReasonCode.Success)
        {
            throw new IOException("it refused with code " + (int)answer + "; 4 and 5 mean a wrong user or password");
        }

        var levels = new MqttQoSLevel[subscriptions.Length];
        for (int i = 0; i < levels.Length; i++)
        {
            levels[i] = MqttQoSLevel.AtLeastOnce;
        }

        client.Subscribe(subscriptions, levels);
    }

    public int Publish(Letter letter) =>
        client!.Publish(letter.Topic, letter.Payload, null, null, letter.IsAcknowledged ? MqttQoSLevel.AtLeastOnce : MqttQoSLevel.AtMostOnce, letter.Retain);

    // A failed Connect leaves its socket open, so this follows it too. No goodbye is sent, and the will speaks.
    public void Close()
    {
        MqttClient? closing = client;
        client = null;
        closing?.Close();
    }

    public void Dispose() => Close();

    private void JoinNetwork()
    {
        // Certificates have dates, so TLS needs the clock set first. Once the credentials are stored, the system rejoins by itself.
        using var patience = new CancellationTokenSource(NetworkTimeoutMs);
        bool joined = !hasJoined && config["wifi-ssid"] is { } ssid
            ? WifiNetworkHelper.ConnectDhcp(ssid, config["wifi-password"] ?? "", requiresDateTime: config.UsesTls, token: patience.Token)
            : WifiNetworkHelper.Reconnect(config.UsesTls, token: patience.Token);
        hasJoined |= joined;
        if (!joined)
        {
            throw new IOException("no Wi-Fi, or for TLS no time from the network");
        }
    }

    // Holding the library's thread for a moment slows a flood down.
    private void Offer(Courier courier, MqttMsgPublishEventArgs message)
    {
        for (int offers = 1; !courier.OnMessage(message.Topic, message.Message ?? new byte[0], message.Retain) && offers < MaxOffers; offers++)
        {
            coreWake.Set();
            Thread.Sleep(20);
        }

        coreWake.Set();
    }
}
