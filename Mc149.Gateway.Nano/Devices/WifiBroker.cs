using System;
using System.IO;
using System.Reflection;
using System.Security.Cryptography.X509Certificates;
using System.Threading;
using Mc149.Gateway.Nano.Logic;
using Mc149.Protocol.Portable.Telemetry;
using nanoFramework.M2Mqtt;
using nanoFramework.M2Mqtt.Messages;
using nanoFramework.Networking;

namespace Mc149.Gateway.Nano.Devices;

/// <summary>M2Mqtt over Wi-Fi, with MQTT 3.1.1.</summary>
internal sealed class WifiBroker(FirmwareConfig config, TlsFiles tls, string clientId) : IBroker, IDisposable
{
    private const int NetworkTimeoutMs = 30_000;
    private const int MaxOffers = 20;

    // The library's queue is unbounded unless told, and incoming messages share it.
    private const int LibraryQueueSize = 48;

    // Longer than the network loop's own timeout, so that the library repeats a message only if it has dropped the
    // acknowledgement. Until then that message takes a place in its queue.
    private const int LibraryRetryMs = 17_000;

    // A query blocks the whole interpreter, so the address is kept until it has failed so often in a row.
    private const int FailuresPerLookup = 8;

    private MqttClient? client;
    private int failures;
    private bool hasJoined;

    public bool IsConnected => client is { IsConnected: true };

    public void Connect(NetworkLoop network, string willTopic, int keepAliveSeconds, string[] subscriptions)
    {
        JoinNetwork();
        if (client == null || failures >= FailuresPerLookup)
        {
            // If this lookup fails, the old address gets another round.
            failures = 0;
            client = LookUp(network);
        }

        failures++;
        MqttReasonCode answer = client.Connect(
            clientId,
            config.User,
            config.Password,
            willRetain: true,
            MqttQoSLevel.AtLeastOnce,
            willFlag: true,
            willTopic,
            Topics.Offline,
            cleanSession: true,
            (ushort)keepAliveSeconds);
        if (answer != MqttReasonCode.Success)
        {
            throw new IOException("it refused with code " + (int)answer + "; 4 and 5 mean a wrong user or password");
        }

        failures = 0;
        var levels = new MqttQoSLevel[subscriptions.Length];
        for (int i = 0; i < levels.Length; i++)
        {
            levels[i] = MqttQoSLevel.AtLeastOnce;
        }

        client.Subscribe(subscriptions, levels);
    }

    public int Publish(MqttMessage message)
    {
        MqttQoSLevel level = message.IsAcknowledged ? MqttQoSLevel.AtLeastOnce : MqttQoSLevel.AtMostOnce;
        return client!.Publish(message.Topic, message.Payload, null, null, level, message.Retain);
    }

    public void Leave() => client!.Disconnect();

    // A failed Connect leaves its socket open, so this follows it too.
    public void Close() => client?.Close();

    public void Dispose() => Close();

    // The library's own period is one second, three times over, and its setter is not public.
    private static void SetRetryPeriod(MqttSettings settings)
    {
        const BindingFlags Hidden = BindingFlags.Instance | BindingFlags.NonPublic;
        MethodInfo setter = typeof(MqttSettings).GetMethod("set_" + nameof(settings.DelayOnRetry), Hidden)!;
        setter.Invoke(settings, new object[] { LibraryRetryMs });
    }

    // The constructor looks the name up, and keeps the address for good.
    private MqttClient LookUp(NetworkLoop network)
    {
        var found = new MqttClient(
            config.Broker.Host,
            config.Broker.Port,
            config.Broker.UsesTls,
            tls.Authority == null ? null : new X509Certificate(tls.Authority),
            tls.Certificate == null ? null : new X509Certificate2(tls.Certificate, tls.Key, ""),
            config.Broker.UsesTls ? MqttSslProtocols.TLSv1_2 : MqttSslProtocols.None);
        found.Settings.InflightQueueSize = LibraryQueueSize;
        SetRetryPeriod(found.Settings);
        found.MqttMsgPublished += (sender, answer) => network.OnPublished(answer.MessageId, answer.IsPublished);
        found.MqttMsgPublishReceived += (sender, message) => Offer(network, message);
        found.MqttMsgSubscribed += (sender, answer) => ReportRefusals(network, answer.GrantedQoSLevels);
        return found;
    }

    private static void ReportRefusals(NetworkLoop network, MqttQoSLevel[] granted)
    {
        for (int i = 0; i < granted.Length; i++)
        {
            if (granted[i] == MqttQoSLevel.GrantedFailure)
            {
                network.OnSubscriptionRefused(i);
            }
        }
    }

    // Certificates have dates, so TLS needs the clock set first. With the credentials stored, the system rejoins.
    private void JoinNetwork()
    {
        using var patience = new CancellationTokenSource(NetworkTimeoutMs);
        bool needsTime = config.Broker.UsesTls;
        bool joined = !hasJoined && config.WifiSsid is { } ssid
            ? WifiNetworkHelper.ConnectDhcp(
                ssid, config.WifiPassword, requiresDateTime: needsTime, token: patience.Token)
            : WifiNetworkHelper.Reconnect(needsTime, token: patience.Token);

        // Each call makes an adapter, which the library keeps in a list until it is disposed. The link stays up.
        WifiNetworkHelper.WifiAdapter?.Dispose();
        hasJoined |= joined;
        if (!joined)
        {
            throw new IOException("no Wi-Fi, or for TLS no time from the network or the receiver");
        }
    }

    // Holding the library's thread for a moment slows a flood down.
    private static void Offer(NetworkLoop network, MqttMsgPublishEventArgs message)
    {
        byte[] payload = message.Message ?? new byte[0];
        for (int offers = 1; !network.OnMessage(message.Topic, payload, message.Retain) && offers < MaxOffers; offers++)
        {
            Thread.Sleep(20);
        }
    }
}
