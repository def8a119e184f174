using System;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>The network thread's work: connecting, with back-off, and carrying the mailbox to the broker.</summary>
internal sealed class NetworkLoop(IBroker broker, Mailbox mailbox, Topics topics, IBoard board)
{
    private const int Window = 16;
    private const int ReplayWindow = Window / 2;
    private const long AnswerTimeoutMs = 15_000;
    private const int KeepAliveSeconds = 20;

    // The library pings at this period, which is just under the five minutes after which carriers forget a connection.
    private const int MeteredKeepAliveSeconds = 288;
    private const long ShortConnectionMs = 5000;
    private const int MostShortConnections = 3;
    private const long FirstDoingWithoutMs = 60_000;
    private const long LongestDoingWithoutMs = 3_600_000;
    private const long ReopenMs = 500;
    private const long ReplayGapMs = 20;
    private const long RestoreRetainedAfterMs = 2500;

    private static readonly byte[] Online = { (byte)'o', (byte)'n', (byte)'l', (byte)'i', (byte)'n', (byte)'e' };

    private readonly object gate = new();
    private readonly RingBuffer inFlight = new(Window);
    private readonly Backoff backoff = new();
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
    private int shortConnections;
    private long doingWithoutMs = FirstDoingWithoutMs;
    private string complaint = "";

    /// <summary>When <see cref="Step"/> last began, for the supervisor.</summary>
    public long LastStepMs;

    // A broker whose policy lacks the desired settings may hang up on them, which looks just like a link that breaks.
    private bool DoesWithoutDesired => shortConnections >= MostShortConnections;

    private long NowMs => board.SteadyNs / 1_000_000;

    /// <summary>
    /// Does what is due, and gives the longest wait before the next call. It blocks only while it connects or closes.
    /// </summary>
    public int Step()
    {
        LastStepMs = NowMs;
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
            // With room in the window, the thread has sent all that there was.
            mayBeWaiting = !isDelivered || inFlight.Count >= ReplayWindow || isConnectedAsMetered != mailbox.IsMetered;
            linkFailed |= !isDelivered;
            for (int i = 0; i < inFlight.Count && isDelivered; i++)
            {
                MqttMessage message = inFlight.At(i);
                message.IsDelivered |= message.Id == id;
            }

            while (inFlight.Count > 0 && inFlight.At(0).IsDelivered)
            {
                inFlight.Take();
                lastAnswerMs = NowMs;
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
        board.WakeCore();
        return isTaken;
    }

    // One byte past the limit is enough for the core to call it too long.
    private static byte[] Shortened(byte[] payload)
    {
        if (payload.Length <= FirmwareConfig.MostMessageBytes)
        {
            return payload;
        }

        byte[] start = new byte[FirmwareConfig.MostMessageBytes + 1];
        Array.Copy(payload, start, start.Length);
        return start;
    }

    private void Connect()
    {
        linkFailed = false;
        isConnectedAsMetered = mailbox.IsMetered;
        int keepAliveSeconds = isConnectedAsMetered ? MeteredKeepAliveSeconds : KeepAliveSeconds;

        broker.Connect(this, topics.Status, keepAliveSeconds, DoesWithoutDesired ? fewerFilters : allFilters);
        isConnected = true;
        mustSayOnline = true;
        connectedMs = NowMs;
        placeToRestore = mailbox.LastKnownPlace;
        complaint = "";
        mailbox.NoteConnection();
        board.WakeCore();
        board.Log("connected to the broker" + (DoesWithoutDesired ? ", for now without the desired settings" : ""));
    }

    // Only a new connection can change the keep-alive or the subscriptions.
    private void ReopenIfDue()
    {
        bool triesDesired = DoesWithoutDesired && LastStepMs - connectedMs >= doingWithoutMs;
        if (triesDesired)
        {
            shortConnections = MostShortConnections - 1;
            doingWithoutMs = 4 * doingWithoutMs < LongestDoingWithoutMs ? 4 * doingWithoutMs : LongestDoingWithoutMs;
        }

        if (triesDesired || isConnectedAsMetered != mailbox.IsMetered)
        {
            broker.Leave();
            Close();
            retryAtMs = NowMs + ReopenMs;
        }
    }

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
            bool isUnanswered = inFlight.Count > 0 && nowMs - lastAnswerMs >= AnswerTimeoutMs;
            if (linkFailed || !broker.IsConnected || isUnanswered)
            {
                return false;
            }

            if (inFlight.Count == 0)
            {
                lastAnswerMs = nowMs;
            }

            while (inFlight.Count < Window && Next(nowMs) is { } message)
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

        bool mayReplay = nowMs >= replayAtMs && inFlight.Count < ReplayWindow;
        MqttMessage? message = mailbox.TakeOutgoing(mayReplay);
        if (message != null && !message.Retain && message.Topic == topics.Backlog)
        {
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

        long lastedMs = isConnected ? NowMs - connectedMs : 0;
        if (isConnected && lastedMs < ShortConnectionMs)
        {
            shortConnections++;
        }
        else if (isConnected)
        {
            shortConnections = 0;
            doingWithoutMs = FirstDoingWithoutMs;
        }

        Close();
        retryAtMs = NowMs + backoff.NextWaitMs(lastedMs, mailbox.IsMetered);
    }

    private void Close()
    {
        isConnected = false;
        try
        {
            broker.Close();
        }
        catch (Exception failure)
        {
            board.Log("cannot close the connection: " + FailureText.Describe(failure));
        }

        lock (gate)
        {
            for (int i = inFlight.Count - 1; i >= 0; i--)
            {
                if (!inFlight.At(i).IsDelivered)
                {
                    mailbox.Return(inFlight.At(i));
                }
            }

            while (inFlight.Take() != null)
            {
            }
        }
    }
}
