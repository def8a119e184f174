namespace Mc149.Gateway.Nano.Logic;

/// <summary>
/// The messages that wait for their acknowledgement, oldest first. Its owner locks it.
/// M2Mqtt drops an acknowledgement that comes while it sends, so one that is missing must hold up no other.
/// </summary>
internal sealed class InFlightMessages(Mailbox mailbox)
{
    private const int Window = 16;

    // Live data leaves two places free, so that health and events can report a full link. The backlog leaves four.
    private const int MostBesideLive = Window - 2;
    private const int MostBesideReplay = Window - 4;
    private const int MostReplayed = Window / 2;

    // Some brokers answer out of order.
    private const long OvertakenMs = 3000;

    public int Count;

    private readonly MqttMessage?[] messages = new MqttMessage?[Window];
    private int replayed;

    public bool IsFull => Count == Window;

    public bool HasRoomForLive => Count < MostBesideLive;

    public bool HasRoomForReplay => replayed < MostReplayed && Count < MostBesideReplay;

    public void Add(MqttMessage message)
    {
        messages[Count++] = message;
        replayed += message.IsReplayed ? 1 : 0;
    }

    /// <summary>False if no message has that id.</summary>
    public bool Acknowledge(int id, long nowMs)
    {
        for (int at = 0; at < Count; at++)
        {
            if (messages[at]!.Id == id)
            {
                RemoveAt(at);
                NoteOvertaken(at, nowMs);
                return true;
            }
        }

        return false;
    }

    /// <summary>Puts a message back in its queue once a later one has been acknowledged for some seconds.</summary>
    public void ReturnOvertaken(long nowMs)
    {
        while (Count > 0 && nowMs >= messages[0]!.GivenUpAtMs)
        {
            mailbox.Return(RemoveAt(0));
        }
    }

    /// <summary>
    /// The connection has ended, so all go back to their queues.
    /// Gives the most times that any one message of the backlog has been cut off in this way.
    /// </summary>
    public int ReturnAll()
    {
        int mostReturns = 0;
        while (Count > 0)
        {
            MqttMessage message = RemoveAt(Count - 1);
            mailbox.Return(message);
            if (message.IsReplayed && message.Returns >= mostReturns)
            {
                mostReturns = message.Returns + 1;
            }
        }

        return mostReturns;
    }

    private void NoteOvertaken(int count, long nowMs)
    {
        for (int at = 0; at < count; at++)
        {
            if (messages[at]!.GivenUpAtMs == long.MaxValue)
            {
                messages[at]!.GivenUpAtMs = nowMs + OvertakenMs;
            }
        }
    }

    private MqttMessage RemoveAt(int index)
    {
        MqttMessage message = messages[index]!;
        Count--;
        for (int at = index; at < Count; at++)
        {
            messages[at] = messages[at + 1];
        }

        messages[Count] = null;
        replayed -= message.IsReplayed ? 1 : 0;
        return message;
    }
}
