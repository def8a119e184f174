using System;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>The network thread's work: connecting, with back-off, and carrying the mailbox to the broker.</summary>
internal sealed class NetworkLoop(IBroker broker, Mailbox mailbox, Topics topics, IBoard board)
{
    private const int Window = 16;
    private const long AnswerTimeoutMs = 15_000;
    private const int KeepAliveSeconds = 20;

    // The library pings at this period, which is just under the five minutes after which carriers forget a connection.
    private const int MeteredKeepAliveSeconds = 288;
    private const long ShortConnectionMs = 5000;
    private const int MostShortConnections = 3;
    private const long ReopenMs = 500;
    private const long ReplayGapMs = 20;
    private const long RestoreRetainedAfterMs = 2500;

    private static readonly byte[] Online = { (byte)'o', (byte)'n', (byte)'l', (byte)'i', (byte)'n', (byte)'e' };

    private readonly object gate = new();
    private readonly RingBuffer inFlight = new(Window);
    private readonly Backoff backoff = new();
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
    private string complaint = "";

    /// <summary>When <see cref="Step"/> last began, for the supervisor.</summary>
    public long LastStepMs;

    private long NowMs => board.SteadyNs / 1_000_000;

    /// <summary>
    /// Does what is due, and gives the longest wait before the next call. It blocks only while it connects or closes.
    /// </summary>
    public int Step()
    {
        LastStepMs = NowMs;
        try
        {
            if (!isConnected && NowMs >= retryAtMs)
            {
                Connect();
            }

            if (isConnected && !Send())
            {
                Fail("the connection is lost");
            }

            if (isConnected && isConnectedAsMetered != mailbox.IsMetered && inFlight.Count == 0)
            {
                // Only a new connection can change the keep-alive.
                broker.Leave();
                Close();
                retryAtMs = NowMs + ReopenMs;
            }
        }
        catch (Exception failure)
        {
            Fail(FailureText.Describe(failure));
        }

        return isConnected && mailbox.Queued > 0 ? (int)ReplayGapMs : 500;
    }

    /// <summary>On the library's thread, perhaps before Publish has returned the id: hence the lock.</summary>
    public void OnPublished(int id, bool isDelivered)
    {
        lock (gate)
        {
            linkFailed |= !isDelivered;
            for (int i = 0; i < inFlight.Count && isDelivered; i++)
            {
                inFlight.At(i).IsDelivered |= inFlight.At(i).Id == id;
            }

            while (inFlight.Count > 0 && inFlight.At(0).IsDelivered)
            {
                inFlight.Take();
                lastAnswerMs = NowMs;
            }
        }

        board.WakeNetwork();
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

        // One byte past the limit is enough for the core to call it too long.
        const int Limit = GatewayCore.MaxCommandBytes;
        bool isDesired = topic == topics.Desired || topic == topics.FleetDesired;
        return mailbox.Deliver(
            new MqttMessage(topic, payload.Length > Limit && !isDesired ? new byte[Limit + 1] : payload, isRetained));
    }

    private void Connect()
    {
        linkFailed = false;
        isConnectedAsMetered = mailbox.IsMetered;
        int keepAliveSeconds = isConnectedAsMetered ? MeteredKeepAliveSeconds : KeepAliveSeconds;
        broker.Connect(this, topics.Status, keepAliveSeconds, Subscriptions());
        isConnected = mustSayOnline = true;
        connectedMs = NowMs;
        placeToRestore = mailbox.LastKnownPlace;
        complaint = "";
        mailbox.NoteConnection();
        board.Log("connected to the broker");
    }

    // A broker whose policy lacks the desired settings may hang up on them. Then they are done without.
    private string[] Subscriptions()
    {
        bool hasId = topics.Command != topics.CommandToAll;
        string filters = topics.Command + (hasId ? "\n" + topics.CommandToAll : "") + "\n" + topics.Name(Topic.Health)
            + "\n" + topics.Status;
        string desired = "\n" + topics.Desired + (hasId ? "\n" + topics.FleetDesired : "");
        return (shortConnections < MostShortConnections ? filters + desired : filters).Split('\n');
    }

    // False if the link is dead. The library never pings a client that keeps sending, so missing answers must tell.
    private bool Send()
    {
        lock (gate)
        {
            bool isUnanswered = inFlight.Count > 0 && NowMs - lastAnswerMs >= AnswerTimeoutMs;
            if (linkFailed || !broker.IsConnected || isUnanswered)
            {
                return false;
            }

            while (!inFlight.IsFull && Next() is { } message)
            {
                lastAnswerMs = inFlight.Count == 0 ? NowMs : lastAnswerMs;
                replayAtMs = message.Topic == topics.Backlog ? NowMs + ReplayGapMs : replayAtMs;
                if (message.IsAcknowledged)
                {
                    inFlight.Add(message);
                }

                message.Id = broker.Publish(message);
            }

            return true;
        }
    }

    private MqttMessage? Next()
    {
        if (mustSayOnline)
        {
            mustSayOnline = false;
            return new MqttMessage(topics.Status, Online, true);
        }

        MqttMessage? place = NowMs - connectedMs >= RestoreRetainedAfterMs ? placeToRestore : null;
        placeToRestore = place == null ? placeToRestore : null;
        return place != null && place == mailbox.LastKnownPlace
            ? new MqttMessage(place.Topic, place.Payload, true)
            : mailbox.TakeOutgoing(NowMs >= replayAtMs && inFlight.Count < Window / 2);
    }

    private void Fail(string cause)
    {
        if (cause != complaint)
        {
            complaint = cause;
            board.Log("no broker: " + cause);
        }

        long lastedMs = isConnected ? NowMs - connectedMs : 0;
        if (isConnected)
        {
            shortConnections = lastedMs < ShortConnectionMs ? shortConnections + 1 : 0;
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
