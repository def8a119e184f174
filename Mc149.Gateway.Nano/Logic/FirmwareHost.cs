using System;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>The core's host. One thread calls <see cref="Step"/>, and nothing else touches the core.</summary>
internal sealed class FirmwareHost : IGatewayHost, IHostCommands
{
    // Long enough for someone to have seen the alarm.
    private const long CorruptShownNs = 3_600_000_000_000;

    // Outlasts the noisy-link that the same loss would raise.
    private const long OverrunShownNs = 20_000_000_000;

    // The driver drops a whole load of the UART's FIFO if that does not fit.
    private const int FullWithinBytes = 128;

    private const string NoHeapReply =
        "{\"ok\":false,\"error\":\"busy\",\"message\":\"the board's heap is too small for that message\"}";

    private readonly byte[] buffer = new byte[1024];
    private readonly IBoard board;
    private readonly Mailbox mailbox;
    private readonly Topics topics;
    private readonly GatewayCore core;
    private readonly SettingsFile settings;
    private readonly KnownModuleFile knownModule;
    private long corruptUntilNs = long.MaxValue;
    private long overrunUntilNs;
    private int repliesDroppedSeen;

    public FirmwareHost(IBoard board, Mailbox mailbox, Topics topics, GatewayOptions options)
    {
        this.board = board;
        this.mailbox = mailbox;
        this.topics = topics;
        options.OnEvent = (json, count) => Post(mailbox.Events, json, count);
        options.OnTimeStats = (json, count) => Post(mailbox.ClockRows, json, count);
        options.OnBelievedTime = new ClockSetter(board).OnBelievedTime;
        options.HostCommands = this;
        core = new GatewayCore(this, options, board.SteadyNs);

        // The settings come first, since opening the port sends them.
        settings = new SettingsFile(board, core);
        settings.Load();
        knownModule = new KnownModuleFile(board, core);
        knownModule.Load();
        mailbox.IsMetered = core.IsMetered;
        board.Log("the backlog has room for " + mailbox.Allocate(board.MeasureFreeHeapBytes()) + " positions");
        core.PortOpened(board.SteadyNs);
    }

    /// <summary>Does what is due, and gives the longest wait before the next call.</summary>
    public int Step()
    {
        int count = board.ReadSerial(buffer);
        while (board.TryTakeEdge(out long unixNs, out long steadyNs))
        {
            core.Edge(unixNs, steadyNs, "gpio-managed");
        }

        long nowNs = board.SteadyNs;
        bool isMoreWaiting = count == buffer.Length;
        if (isMoreWaiting && board.SerialRoomBytes <= buffer.Length + FullWithinBytes)
        {
            overrunUntilNs = nowNs + OverrunShownNs;
        }

        ReportAlarms(nowNs);
        mailbox.Sweep(nowNs / 1_000_000);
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
            NoteConnection(nowNs);
        }

        // One at a time, so that a flood cannot keep the serial port waiting.
        MqttMessage? message = mailbox.TakeIncoming();
        if (message != null)
        {
            TryTake(message, nowNs);
        }

        mailbox.IsMetered = core.IsMetered;
        return isMoreWaiting || message != null ? 0 : core.MaxWaitMs;
    }

    /// <summary>A write that fails is a command that goes unanswered, which the core deals with.</summary>
    public void WriteToModule(byte[] bytes, int count)
    {
        try
        {
            board.WriteSerial(bytes, count);
        }
        catch (Exception failure)
        {
            board.Log("cannot write to the module: " + FailureText.Describe(failure));
        }
    }

    public void Publish(Topic topic, byte[] json, int count, bool retain)
    {
        var message = new MqttMessage(topics.Name(topic), Copy(json, count), retain)
        {
            IsAcknowledged = Topics.IsAcknowledged(topic),
            BornMs = board.SteadyNs / 1_000_000,
            Queue = topic == Topic.Position ? mailbox.Backlog : null,
        };
        if (topic == Topic.Health)
        {
            mailbox.PostHealth(message);
        }
        else
        {
            mailbox.PostLive(message);
        }

        board.WakeNetwork();
    }

    public void Reply(byte[] json, int count, object? replyTo) => Post(mailbox.Replies, json, count);

    public void SaveSettings(byte[] json, int count) => settings.Save(Copy(json, count));

    public string? Prepare(SettingValues wanted) => null;

    /// <summary>Desired settings come again by themselves, so only a command makes up for lost settings.</summary>
    public string CarryOut(SettingValues applied)
    {
        if (applied.HasAny(SettingUse.Saved) || applied.Has(CoreSettings.Reset))
        {
            settings.EndCorruptAlarm();
        }

        return "";
    }

    /// <summary>A stamp from a managed handler is too coarse to set a clock by.</summary>
    public void OnClockSample(long edgeUnixNs, long offsetNs)
    {
    }

    public void ReadStatus(HostStatus status)
    {
        status.MqttVersion = "3.1.1";
        status.Queued = mailbox.Backlog.Count;
        status.DroppedEvents = mailbox.Events.Dropped + mailbox.ClockRows.Dropped;
        status.Dropped = mailbox.Backlog.Dropped + status.DroppedEvents;
    }

    // M2Mqtt keeps the array that it is given, and the core reuses its own.
    private static byte[] Copy(byte[] bytes, int count)
    {
        byte[] copy = new byte[count];
        Array.Copy(bytes, copy, count);
        return copy;
    }

    private void ReportAlarms(long nowNs)
    {
        AlarmSet alarms = core.HostAlarms;
        alarms[Alarm.SpoolFull] = mailbox.IsOverflowing;
        alarms[Alarm.PublishThrottled] = mailbox.Progress.IsStuck;
        alarms[Alarm.DesiredRejected] = mailbox.Fallback.BlocksAnswers;
        alarms[Alarm.Overrun] = nowNs < overrunUntilNs;
        if (nowNs >= corruptUntilNs)
        {
            settings.EndCorruptAlarm();
        }

        if (repliesDroppedSeen != mailbox.Replies.Dropped)
        {
            repliesDroppedSeen = mailbox.Replies.Dropped;
            board.Log("replies given up since the start: " + repliesDroppedSeen);
        }
    }

    private void NoteConnection(long nowNs)
    {
        if (corruptUntilNs == long.MaxValue)
        {
            corruptUntilNs = nowNs + CorruptShownNs;
        }

        core.BrokerConnected(nowNs);
    }

    // Running out of heap must not restart the board: it would lose the backlog, and get a retained message again.
    private void TryTake(MqttMessage message, long nowNs)
    {
        try
        {
            Take(message, nowNs);
        }
        catch (OutOfMemoryException)
        {
            board.Log("the heap is too small for a message on " + message.Topic);
            byte[] reply = SavedText.Write(NoHeapReply);
            Post(mailbox.Replies, reply, reply.Length);
        }
    }

    private void Take(MqttMessage message, long nowNs)
    {
        if (message.Topic == topics.Desired || message.Topic == topics.FleetDesired)
        {
            core.Desire(message.Payload, 0, message.Payload.Length, message.Topic != topics.Desired, nowNs);
        }
        else if (message.Topic != topics.Name(Topic.Health))
        {
            core.Command(message.Payload, 0, message.Payload.Length, message.Retain, null, nowNs);
        }
        else if (!message.Retain)
        {
            core.HealthHeard(message.Payload, 0, message.Payload.Length, nowNs);
        }
    }

    private void Post(PayloadQueue queue, byte[] json, int count)
    {
        mailbox.Post(queue, json, count);
        board.WakeNetwork();
    }
}
