using System;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>The network and the broker on it. Any call may throw.</summary>
internal interface IBroker
{
    bool IsConnected { get; }

    /// <summary>Waits for the network, connects with a clean start and a retained will, and subscribes. Events go to the courier.</summary>
    void Connect(Courier courier, string willTopic, string willText, string[] subscriptions);

    /// <summary>Queues the letter without waiting, and gives its id.</summary>
    int Publish(Letter letter);

    void Close();
}

/// <summary>The network thread's work: connecting, with back-off, and carrying the mailbox to the broker.</summary>
internal sealed class Courier(IBroker broker, Mailbox mailbox, Topics topics, IBoard board)
{
    private const int Window = 8;
    private const long AnswerTimeoutMs = 10_000;
    private const long FirstRetryMs = 500;
    private const long LongestRetryMs = 8000;
    private const long ReplayGapMs = 20;
    private const long RestoreRetainedAfterMs = 2500;

    private static readonly byte[] Online = { (byte)'o', (byte)'n', (byte)'l', (byte)'i', (byte)'n', (byte)'e' };

    private readonly object gate = new();
    private readonly Ring inFlight = new(Window);
    private bool isConnected;
    private bool linkFailed;
    private bool mustSayOnline;
    private long retryMs = FirstRetryMs;
    private long retryAtMs;
    private long replayAtMs;
    private long lastAnswerMs;
    private long connectedMs;
    private Letter? placeToRestore;
    private string complaint = "";

    /// <summary>When <see cref="Step"/> last began, for the supervisor.</summary>
    public long LastStepMs { get; private set; }

    private long NowMs => board.SteadyNs / 1_000_000;

    /// <summary>Does what is due, and gives the longest wait before the next call. It blocks only while it connects or closes.</summary>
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
        }
        catch (Exception failure)
        {
            Fail(failure.Message);
        }

        return isConnected && mailbox.Queued > 0 ? (int)ReplayGapMs : 500;
    }

    /// <summary>On the library's thread, which can call this before Publish has returned the id: hence the lock.</summary>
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

    /// <summary>On the library's thread. False if the core's thread is behind, and the message should be offered again.</summary>
    public bool OnMessage(string topic, byte[] payload, bool isRetained)
    {
        if (topic == topics.Status)
        {
            // The will of an earlier run, whose connection the broker has only now given up.
            mustSayOnline |= !isRetained && payload.Length == Topics.Offline.Length && payload[1] == Topics.Offline[1];
            return true;
        }

        // One byte past the limit is enough for the core to call it too long.
        return mailbox.Deliver(new Letter(topic, payload.Length > GatewayCore.MaxCommandBytes ? new byte[GatewayCore.MaxCommandBytes + 1] : payload, isRetained));
    }

    private void Connect()
    {
        string health = topics.Name(Topic.Health);
        string[] subscriptions = topics.Command == Topics.FleetCommand
            ? new[] { topics.Command, health, topics.Status }
            : new[] { topics.Command, Topics.FleetCommand, health, topics.Status };
        linkFailed = false;
        broker.Connect(this, topics.Status, Topics.Offline, subscriptions);
        isConnected = mustSayOnline = true;
        connectedMs = NowMs;
        placeToRestore = mailbox.LastKnownPlace;
        complaint = "";
        mailbox.NoteConnection();
        board.Log("connected to the broker");
    }

    // False if the link is dead. The library never pings a client that keeps sending, so missing answers must tell.
    private bool Send()
    {
        lock (gate)
        {
            if (linkFailed || !broker.IsConnected || (inFlight.Count > 0 && NowMs - lastAnswerMs >= AnswerTimeoutMs))
            {
                return false;
            }

            while (!inFlight.IsFull && Next() is { } letter)
            {
                lastAnswerMs = inFlight.Count == 0 ? NowMs : lastAnswerMs;
                replayAtMs = letter.Topic == topics.Backlog ? NowMs + ReplayGapMs : replayAtMs;
                if (letter.IsAcknowledged)
                {
                    inFlight.Add(letter);
                }

                letter.Id = broker.Publish(letter);
            }

            return true;
        }
    }

    private Letter? Next()
    {
        if (mustSayOnline)
        {
            mustSayOnline = false;
            return new Letter(topics.Status, Online, true);
        }

        Letter? place = NowMs - connectedMs >= RestoreRetainedAfterMs ? placeToRestore : null;
        placeToRestore = place == null ? placeToRestore : null;
        return place != null && place == mailbox.LastKnownPlace
            ? new Letter(place.Topic, place.Payload, true)
            : mailbox.TakeOutgoing(NowMs >= replayAtMs && inFlight.Count < Window / 2);
    }

    private void Fail(string cause)
    {
        if (cause != complaint)
        {
            complaint = cause;
            board.Log("no broker: " + cause);
        }

        retryMs = isConnected && NowMs - connectedMs > LongestRetryMs ? FirstRetryMs : retryMs;
        isConnected = false;
        try
        {
            broker.Close();
        }
        catch (Exception failure)
        {
            board.Log("cannot close the connection: " + failure.Message);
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

        retryAtMs = NowMs + retryMs;
        retryMs = 2 * retryMs < LongestRetryMs ? 2 * retryMs : LongestRetryMs;
    }
}
