using System;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>
/// The payloads that wait for one topic. Its memory is taken at the start, so no outage can exhaust the heap.
/// Its owner locks it.
/// </summary>
/// <param name="topic">Where they go.</param>
/// <param name="mostPayloads">Past this, or past its room, the oldest are dropped.</param>
/// <param name="mostReturns">One is dropped once so many connections have ended with it in flight.</param>
internal sealed class PayloadQueue(string topic, int mostPayloads, int mostReturns)
{
    // Before each payload: two bytes of its length, and its count of returns.
    private const int HeadBytes = 3;

    public int Count;

    public int Dropped;

    /// <summary>From the first that is dropped for want of room until the queue has drained.</summary>
    public bool IsOverflowing;

    private readonly byte[] head = new byte[HeadBytes];
    private byte[] ring = new byte[0];
    private int start;
    private int filled;

    /// <summary>Call it once, before any other.</summary>
    public void Allocate(int bytes) => ring = new byte[bytes];

    public void Add(byte[] payload, int count)
    {
        if (HeadBytes + count > ring.Length)
        {
            Dropped++;
            return;
        }

        while (!HasRoomFor(count))
        {
            Forget(ReadHead());
            NoteOverflow();
        }

        Write(start + filled, payload, count, returns: 0);
    }

    /// <summary>Puts a message that was not acknowledged back in front.</summary>
    public void Return(MqttMessage message)
    {
        int count = message.Payload.Length;
        if (message.Returns + 1 >= mostReturns)
        {
            Dropped++;
        }
        else if (HasRoomFor(count))
        {
            start = (start + ring.Length - HeadBytes - count) % ring.Length;
            Write(start, message.Payload, count, message.Returns + 1);
        }
        else
        {
            NoteOverflow();
            IsOverflowing &= Count > 0;
        }
    }

    /// <summary>The oldest. There must be one.</summary>
    public MqttMessage Take()
    {
        byte[] payload = new byte[ReadHead()];
        CopyOut(start + HeadBytes, payload);
        Forget(payload.Length);
        IsOverflowing &= Count > 0;
        return new MqttMessage(topic, payload, false) { Queue = this, Returns = head[2] };
    }

    private bool HasRoomFor(int count) => Count < mostPayloads && filled + HeadBytes + count <= ring.Length;

    private void NoteOverflow()
    {
        Dropped++;
        IsOverflowing = true;
    }

    // Gives the oldest payload's length.
    private int ReadHead()
    {
        CopyOut(start, head);
        return (head[0] << 8) | head[1];
    }

    private void Forget(int count)
    {
        start = (start + HeadBytes + count) % ring.Length;
        filled -= HeadBytes + count;
        Count--;
    }

    private void Write(int at, byte[] payload, int count, int returns)
    {
        head[0] = (byte)(count >> 8);
        head[1] = (byte)(count & 0xFF);
        head[2] = (byte)(returns < byte.MaxValue ? returns : byte.MaxValue);
        CopyIn(at, head, HeadBytes);
        CopyIn(at + HeadBytes, payload, count);
        filled += HeadBytes + count;
        Count++;
    }

    private void CopyIn(int at, byte[] from, int count)
    {
        at %= ring.Length;
        int beforeEnd = count < ring.Length - at ? count : ring.Length - at;
        Array.Copy(from, 0, ring, at, beforeEnd);
        if (beforeEnd < count)
        {
            Array.Copy(from, beforeEnd, ring, 0, count - beforeEnd);
        }
    }

    private void CopyOut(int at, byte[] into)
    {
        at %= ring.Length;
        int beforeEnd = into.Length < ring.Length - at ? into.Length : ring.Length - at;
        Array.Copy(ring, at, into, 0, beforeEnd);
        if (beforeEnd < into.Length)
        {
            Array.Copy(ring, 0, into, beforeEnd, into.Length - beforeEnd);
        }
    }
}
