namespace Mc149.Protocol.Portable.Trust;

/// <summary>Whether epochs arrive in real time: each second, or on the whole if a link bunches them.</summary>
internal sealed class RealTimeDetector
{
    private const long WindowUs = 900_000;
    private const long LongestBunchUs = 20_000_000;
    private const long FastUs = 3_000_000;
    private const long MostGainUs = 60_000_000;

    private readonly Window second = new();
    private readonly Window bunch = new();
    private long gainUs;
    private bool wasEverSteady;

    /// <summary>For how many seconds running the two clocks have kept step.</summary>
    public int SteadySeconds;

    /// <summary>Whether epochs keep coming earlier than any before them, or have never yet kept step.</summary>
    public bool MayBeReplay => gainUs > FastUs || !wasEverSteady;

    /// <summary>One early epoch, however early, makes no replay.</summary>
    public void Gain(long us)
    {
        gainUs += us < WindowUs ? us : WindowUs;
        if (gainUs >= MostGainUs)
        {
            gainUs = MostGainUs;
        }
    }

    public void Add(long receiverStepUs, long hostStepUs)
    {
        // A stall ends the run at once: the epochs that it held up may each be too short a step to show it.
        if (hostStepUs > receiverStepUs + WindowUs)
        {
            Unsettle();
        }

        second.Add(receiverStepUs, hostStepUs);
        bunch.Add(receiverStepUs, hostStepUs);
        if (second.ReceiverUs < WindowUs)
        {
            return;
        }

        if (!second.IsSteady)
        {
            SteadySeconds = 0;
        }
        else if (SteadySeconds < int.MaxValue)
        {
            SteadySeconds++;
        }

        bool isSteady = second.IsSteady || bunch.IsSteady;
        wasEverSteady |= isSteady;
        gainUs /= isSteady ? 2 : 1;
        second.Clear();
        if (isSteady || bunch.ReceiverUs >= LongestBunchUs)
        {
            bunch.Clear();
        }
    }

    public void Unsettle() => SteadySeconds = 0;

    private sealed class Window
    {
        private long hostUs;

        public long ReceiverUs;

        public bool IsSteady => 5 * hostUs > 4 * ReceiverUs && 5 * hostUs < 6 * ReceiverUs;

        public void Add(long receiverStepUs, long hostStepUs)
        {
            ReceiverUs += receiverStepUs;
            hostUs += hostStepUs;
        }

        public void Clear() => ReceiverUs = hostUs = 0;
    }
}
