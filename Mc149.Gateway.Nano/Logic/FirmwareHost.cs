using System;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>The core's host. One thread calls <see cref="Step"/>, and nothing else touches the core.</summary>
internal sealed class FirmwareHost : IGatewayHost
{
    // Long enough for someone to have seen the alarm.
    private const long CorruptShownNs = 3_600_000_000_000;

    private readonly byte[] buffer = new byte[1024];
    private readonly IBoard board;
    private readonly Mailbox mailbox;
    private readonly Topics topics;
    private readonly GatewayCore core;
    private readonly KnownModuleFile knownModule;
    private long corruptUntilNs = long.MaxValue;
    private int skippedSeen;

    public FirmwareHost(IBoard board, Mailbox mailbox, Topics topics, GatewayOptions options)
    {
        this.board = board;
        this.mailbox = mailbox;
        this.topics = topics;
        options.OnEvent = (json, count) => Post(new MqttMessage(topics.Event, Copy(json, count), false));
        options.OnTimeStats = (json, count) => Post(new MqttMessage(topics.TimeStats, Copy(json, count), false));
        options.OnBelievedTime = new ClockSetter(board).OnBelievedTime;
        core = new GatewayCore(this, options, board.SteadyNs);

        // The settings come first, since opening the port sends them.
        LoadSettings();
        knownModule = new KnownModuleFile(board, core);
        knownModule.Load();
        mailbox.IsMetered = core.IsMetered;
        core.PortOpened(board.SteadyNs);
    }

    /// <summary>Does what is due, and gives the longest wait before the next call.</summary>
    public int Step()
    {
        ReportAlarms();
        int count = board.ReadSerial(buffer);
        while (board.TryTakeEdge(out long unixNs, out long steadyNs))
        {
            core.Edge(unixNs, steadyNs, "gpio-managed");
        }

        long nowNs = board.SteadyNs;
        if (count > 0)
        {
            core.Receive(buffer, 0, count, nowNs);
        }
        else
        {
            core.Tick(nowNs);
        }

        knownModule.SaveIfChanged();
        if (mailbox.TakeConnection())
        {
            corruptUntilNs = corruptUntilNs == long.MaxValue ? nowNs + CorruptShownNs : corruptUntilNs;
            core.BrokerConnected(nowNs);
        }

        // One at a time, so that a flood cannot keep the serial port waiting.
        MqttMessage? message = mailbox.TakeIncoming();
        if (message != null && (message.Topic == topics.Desired || message.Topic == topics.FleetDesired))
        {
            core.Desire(message.Payload, 0, message.Payload.Length, message.Topic != topics.Desired, nowNs);
        }
        else if (message != null && message.Topic != topics.Name(Topic.Health))
        {
            core.Command(message.Payload, 0, message.Payload.Length, message.Retain, null, nowNs);
        }
        else if (message is { Retain: false })
        {
            core.HealthHeard(message.Payload, 0, message.Payload.Length, nowNs);
        }

        mailbox.IsMetered = core.IsMetered;
        mailbox.Sweep(nowNs / 1_000_000);
        return count > 0 || message != null ? 0 : core.MaxWaitMs;
    }

    public void WriteToModule(byte[] bytes, int count) => board.WriteSerial(bytes, count);

    public void Publish(Topic topic, byte[] json, int count, bool retain) =>
        Post(new MqttMessage(topics.Name(topic), Copy(json, count), retain)
        {
            IsAcknowledged = Topics.IsAcknowledged(topic),
            BornMs = board.SteadyNs / 1_000_000,
        });

    public void Reply(byte[] json, int count, object? replyTo) =>
        Post(new MqttMessage(topics.Reply, Copy(json, count), false));

    public void SaveSettings(byte[] json, int count)
    {
        try
        {
            board.SaveSettings(Copy(json, count));
            core.HostAlarms[Alarm.SettingsUnsaved] = core.HostAlarms[Alarm.SettingsCorrupt] = false;
        }
        catch (Exception failure)
        {
            core.HostAlarms[Alarm.SettingsUnsaved] = true;
            board.Log("cannot save the settings: " + FailureText.Describe(failure));
        }
    }

    /// <summary>A stamp from a managed handler is too coarse to set a clock by.</summary>
    public void OnClockSample(long edgeUnixNs, long offsetNs)
    {
    }

    public void ReadStatus(HostStatus status)
    {
        status.MqttVersion = "3.1.1";
        status.Queued = mailbox.Queued;
        status.Dropped = mailbox.Dropped;
    }

    // M2Mqtt keeps the array that it is given, and the core reuses its own.
    private static byte[] Copy(byte[] bytes, int count)
    {
        byte[] copy = new byte[count];
        Array.Copy(bytes, copy, count);
        return copy;
    }

    private void ReportAlarms()
    {
        core.HostAlarms[Alarm.SettingsCorrupt] &= board.SteadyNs < corruptUntilNs;
        core.HostAlarms[Alarm.SpoolFull] = mailbox.IsOverflowing;
        if (skippedSeen != mailbox.Skipped)
        {
            skippedSeen = mailbox.Skipped;
            board.Log("events and replies given up since the start: " + skippedSeen);
        }
    }

    private void Post(MqttMessage message)
    {
        mailbox.Post(message);
        board.WakeNetwork();
    }

    private void LoadSettings()
    {
        try
        {
            if (board.LoadSettings() is { } saved && core.LoadSettings(saved, 0, saved.Length) is { } problem)
            {
                core.HostAlarms[Alarm.SettingsCorrupt] = true;
                board.Log("the saved settings are set aside: " + problem);
                board.SetSettingsAside();
            }
        }
        catch (Exception failure)
        {
            core.HostAlarms[Alarm.SettingsCorrupt] = true;
            board.Log("cannot read the saved settings: " + FailureText.Describe(failure));
        }
    }
}
