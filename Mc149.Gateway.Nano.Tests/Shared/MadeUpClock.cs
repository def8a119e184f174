using System;
using System.Threading;

namespace Mc149.Gateway.Nano.Tests.Shared;

/// <summary>The time of two real threads. It moves only while both sleep, so no test depends on their speed.</summary>
internal sealed class MadeUpClock
{
    public const int Core = 0;
    public const int Network = 1;

    private const long Awake = -1;
    private const int PatienceMs = 60_000;

    private readonly object gate = new();
    private readonly AutoResetEvent[] alarms = { new(false), new(false) };
    private readonly AutoResetEvent fellAsleep = new(false);
    private readonly long[] wakesAtMs = { Awake, Awake };
    private readonly bool[] wasCalled = new bool[2];

    public long NowMs { get; private set; }

    public void Sleep(int thread, int mostMs)
    {
        lock (gate)
        {
            if (wasCalled[thread] || mostMs == 0)
            {
                wasCalled[thread] = false;
                return;
            }

            wakesAtMs[thread] = NowMs + mostMs;
        }

        fellAsleep.Set();
        alarms[thread].WaitOne();
    }

    public void Wake(int thread)
    {
        lock (gate)
        {
            wasCalled[thread] = wakesAtMs[thread] == Awake;
            if (!wasCalled[thread])
            {
                wakesAtMs[thread] = Awake;
                alarms[thread].Set();
            }
        }
    }

    /// <summary>Returns with both threads asleep.</summary>
    public void AdvanceTo(long endMs)
    {
        for (int next = FirstToWake(); wakesAtMs[next] < endMs; next = FirstToWake())
        {
            NowMs = wakesAtMs[next];
            Wake(next);
        }

        NowMs = endMs;
    }

    private int FirstToWake()
    {
        while (true)
        {
            lock (gate)
            {
                if (wakesAtMs[Core] != Awake && wakesAtMs[Network] != Awake)
                {
                    return wakesAtMs[Core] <= wakesAtMs[Network] ? Core : Network;
                }
            }

            if (!fellAsleep.WaitOne(PatienceMs, false))
            {
                throw new InvalidOperationException("a thread of the firmware has stopped");
            }
        }
    }
}
