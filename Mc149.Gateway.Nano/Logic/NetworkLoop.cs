using System;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>The network thread's work: connecting, with back-off, and carrying the mailbox to the broker.</summary>
internal sealed class NetworkLoop(IBroker broker, Mailbox mailbox, Topics topics, IBoard board)
{
    private const long AnswerTimeoutMs = 15_000;
    private const int KeepAliveSeconds = 20;

    // The library pings at this period, which is just under the five minutes after which carriers forget a connection.
    private const int MeteredKeepAliveSeconds = 288;
    private const long ReopenMs = 500;
    private const long ReplayGapMs = 20;
    private const long RestoreRetainedAfterMs = 2500;

    // A broker whose policy lacks the backlog's topic hangs up on it. Once so many connections have ended that way,
    // the backlog waits at the start of each, so that live data gets through.
    private const int MostReplaysCutOff = 3;
    private const long ReplayHeldMs = 30_000;

    private static readonly byte[] Online = { (byte)'o', (byte)'n', (byte)'l', (byte)'i', (byte)'n', (byte)'e' };

    private readonly object gate = new();
    private readonly InFlightMessages inFlight = new(mailbox);
    private readonly Backoff backoff = new();
    private readonly DesiredFallback fallback = mailbox.Fallback;
    private readonly FloodDetector flood = new();
    private readonly string[] allFilters = Filters(topics, withDesired: true);
    private readonly string[] fewerFilters = Filters(topics, withDesired: false);
    private bool isConnected;
    private bool isConnectedAsMetered;
    private bool linkFailed;
    private bool mustSayOnline;
    private long retryAtMs;
    private long replayAtMs;
    private long lastAnswerMs;
    private long connectedMs;
    private MqttMessage? placeToRestore;
    private string complaint = "";
    private bool isUnanswered;
    private bool holdsReplay;

    /// <summary>When <see cref="Step"/> last began, for the supervisor.</summary>
    public long LastStepMs = board.SteadyNs / 1_000_000;

    private long NowMs => board.SteadyNs / 1_000_000;

    /// <summary>
    /// Does what is due, and gives the longest wait before the next call. It blocks only while it connects or closes.
    /// </summary>
    public int Step()
    {
        long nowMs = NowMs;
        mailbox.Progress.Note(mailbox.Backlog.Count, isConnected ? nowMs - LastStepMs : 0);
        LastStepMs = nowMs;
        try
        {
            if (!isConnected && LastStepMs >= retryAtMs)
            {
                Connect();
            }

            if (isConnected && !Send())
            {
                Fail("the connection is lost");
            }

            if (isConnected && inFlight.Count == 0)
            {
                ReopenIfDue();
            }
        }
        catch (Exception failure)
        {
            Fail(FailureText.Describe(failure));
        }

        return isConnected && mailbox.Backlog.Count > 0 ? (int)ReplayGapMs : 500;
    }

    /// <summary>On the library's thread, perhaps before Publish has returned the id: hence the lock.</summary>
    public void OnPublished(int id, bool isDelivered)
    {
        bool mayBeWaiting;
        lock (gate)
        {
            // Waking is costly. The network's thread waits for an answer only if its window is full, or to reconnect.
            mayBeWaiting = !isDelivered || !inFlight.HasRoomForReplay || isConnectedAsMetered != mailbox.IsMetered;
            linkFailed |= !isDelivered;
            long nowMs = NowMs;
            if (isDelivered && inFlight.Acknowledge(id, nowMs))
            {
                lastAnswerMs = nowMs;
            }
        }

        if (mayBeWaiting)
        {
            board.WakeNetwork();
        }
    }

    /// <summary>On the library's thread. False if the core's thread is behind: offer the message again.</summary>
    public bool OnMessage(string topic, byte[] payload, bool isRetained)
    {
        if (topic == topics.Status)
        {
            // The will of an earlier run, whose connection the broker has only now given up.
            mustSayOnline |= !isRetained && payload.Length == Topics.Offline.Length && payload[1] == Topics.Offline[1];
            return true;
        }

        bool isTaken = mailbox.Deliver(new MqttMessage(topic, Shortened(payload), isRetained));
        flood.NoteArrival(NowMs);
        board.WakeCore();
        return isTaken;
    }

    /// <summary>On the library's thread. Takes the subscription's place among those of the connection.</summary>
    public void OnSubscriptionRefused(int index) =>
        board.Log("the broker refused a subscription to " + allFilters[index] + ". Check its access list.");

    // One byte past the limit is enough for the core to call it too long.
    // Both ends are kept, so that the core can tell a new document from one that it has already rejected.
    private static byte[] Shortened(byte[] payload)
    {
        const int HalfBytes = FirmwareConfig.MostMessageBytes / 2;
        if (payload.Length <= FirmwareConfig.MostMessageBytes)
        {
            return payload;
        }

        byte[] ends = new byte[FirmwareConfig.MostMessageBytes + 1];
        Array.Copy(payload, ends, HalfBytes);
        Array.Copy(payload, payload.Length - HalfBytes, ends, ends.Length - HalfBytes, HalfBytes);
        return ends;
    }

    private void Connect()
    {
        linkFailed = false;
        isConnectedAsMetered = mailbox.IsMetered;
        int keepAliveSeconds = isConnectedAsMetered ? MeteredKeepAliveSeconds : KeepAliveSeconds;

        broker.Connect(this, topics.Status, keepAliveSeconds, fallback.IsOn ? fewerFilters : allFilters);
        isConnected = true;
        mustSayOnline = true;
        connectedMs = NowMs;
        lastAnswerMs = connectedMs;
        replayAtMs = connectedMs + (holdsReplay ? ReplayHeldMs : 0);
        flood.Forget();
        placeToRestore = mailbox.LastKnownPlace;
        complaint = "";
        mailbox.NoteConnection();
        board.WakeCore();
        board.Log("connected to the broker" + (fallback.IsOn ? ", for now without the desired settings" : ""));
    }

    // Only a new connection can change the keep-alive or the subscriptions. It also brings the desired settings again,
    // which the library may have dropped in a flood of commands.
    private void ReopenIfDue()
    {
        bool triesDesired = fallback.TakeRetry(LastStepMs - connectedMs);
        if (triesDesired || isConnectedAsMetered != mailbox.IsMetered || LastStepMs >= flood.OverAtMs)
        {
            broker.Leave();
            Close();
            retryAtMs = NowMs + ReopenMs;
        }
    }

    // The desired settings come last, so that the others have the same places with or without them.
    private static string[] Filters(Topics topics, bool withDesired)
    {
        bool hasId = topics.Command != topics.CommandToAll;
        string filters = topics.Command + (hasId ? "\n" + topics.CommandToAll : "") + "\n" + topics.Name(Topic.Health)
            + "\n" + topics.Status;
        string desired = "\n" + topics.Desired + (hasId ? "\n" + topics.FleetDesired : "");
        return (withDesired ? filters + desired : filters).Split('\n');
    }

    // False if the link is dead. The library never pings a client that keeps sending, so missing answers must tell.
    private bool Send()
    {
        lock (gate)
        {
            long nowMs = NowMs;
            inFlight.ReturnOvertaken(nowMs);
            isUnanswered = inFlight.Count > 0 && nowMs - lastAnswerMs >= AnswerTimeoutMs;
            if (linkFailed || !broker.IsConnected || isUnanswered)
            {
                return false;
            }

            if (inFlight.Count == 0)
            {
                lastAnswerMs = nowMs;
            }

            if (fallback.BlocksAnswers)
            {
                fallback.NoteAnswered(lastAnswerMs - connectedMs);
            }

            while (!inFlight.IsFull && Next(nowMs) is { } message)
            {
                if (message.IsAcknowledged)
                {
                    inFlight.Add(message);
                }

                message.Id = broker.Publish(message);
            }

            return true;
        }
    }

    private MqttMessage? Next(long nowMs)
    {
        if (mustSayOnline)
        {
            mustSayOnline = false;
            return new MqttMessage(topics.Status, Online, true);
        }

        if (placeToRestore is { } place && nowMs - connectedMs >= RestoreRetainedAfterMs)
        {
            placeToRestore = null;
            if (place == mailbox.LastKnownPlace)
            {
                return new MqttMessage(place.Topic, place.Payload, true);
            }
        }

        bool mayReplay = nowMs >= replayAtMs && inFlight.HasRoomForReplay;
        MqttMessage? message = mailbox.TakeOutgoing(inFlight.HasRoomForLive, mayReplay);
        if (message != null && !message.Retain && message.Topic == topics.Backlog)
        {
            message.IsReplayed = true;
            replayAtMs = nowMs + ReplayGapMs;
        }

        return message;
    }

    private void Fail(string cause)
    {
        if (cause != complaint)
        {
            complaint = cause;
            board.Log("no broker: " + cause);
        }

        long lastedMs = isConnected ? lastAnswerMs - connectedMs : 0;
        if (isConnected)
        {
            fallback.NoteLost(lastedMs, isUnanswered);
        }

        Close();
        retryAtMs = NowMs + backoff.NextWaitMs(lastedMs, mailbox.IsMetered);
    }

    private void Close()
    {
        bool wasConnected = isConnected;
        isConnected = false;
        try
        {
            broker.Close();
        }
        catch (Exception failure)
        {
            board.Log("cannot close the connection: " + FailureText.Describe(failure));
        }

        if (wasConnected)
        {
            lock (gate)
            {
                holdsReplay = inFlight.ReturnAll() >= MostReplaysCutOff;
            }
        }
    }
}
