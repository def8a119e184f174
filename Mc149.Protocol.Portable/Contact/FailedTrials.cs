namespace Mc149.Protocol.Portable.Contact;

/// <summary>The trials that have failed in a row. A verdict lasts, so noise must not give one.</summary>
internal sealed class FailedTrials
{
    private const int ToConvict = 3;
    private const int GrossToConvict = 2;

    // From the last of NMEA: time for two epochs of NVMX at 1 Hz, and one more that is lost.
    private const long TrialMs = 3500;

    // The last trial also gives the module the 5 s that it may need to find its fix again.
    private const long LastTrialMs = 7500;
    private const long LongestReacquireMs = 30_000;

    private int count;
    private int grossCount;
    private long reacquireMs;

    /// <summary>The bits of what has differed in every one.</summary>
    public int Suspected { get; private set; }

    public bool Convict => count >= ToConvict || grossCount >= GrossToConvict;

    /// <summary>How long the next trial may take.</summary>
    public long AllowedMs => reacquireMs + (count == ToConvict - 1 ? LastTrialMs : TrialMs);

    public void Add(int differences, bool isGross)
    {
        if ((Suspected & differences) == 0)
        {
            Forget();
            Suspected = differences;
        }

        Suspected &= differences;
        count++;
        grossCount += isGross ? 1 : 0;
    }

    /// <summary>The switch itself may have cost the module its fix or its voice, so later trials get more time.</summary>
    public void AllowLonger()
    {
        if (reacquireMs < LongestReacquireMs)
        {
            reacquireMs += LastTrialMs;
        }
    }

    public void Forget()
    {
        Suspected = 0;
        count = 0;
        grossCount = 0;
    }
}
