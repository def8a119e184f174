namespace Mc149.Protocol.Portable.Contact;

/// <summary>The trials that have failed in a row. A verdict lasts, so noise must not give one.</summary>
internal sealed class FailedTrials
{
    private const int AlikeNeeded = 3;
    private const int GrossNeeded = 2;

    // Each trial costs fixes, so there is a limit even if each fails in a different way.
    private const int MostTrials = 8;

    // From the last of NMEA: time for two epochs of NVMX at 1 Hz, and one more that is lost.
    private const long TrialMs = 3500;

    // From the third trial on, the module also gets the 5 s that it may need to find its fix again.
    private const long LongTrialMs = 7500;
    private const long LongestReacquireMs = 30_000;

    private int trials;
    private int alike;
    private int grossAlike;
    private long reacquireMs;

    /// <summary>The bits of the checks that have failed in every one of the latest trials.</summary>
    public int Suspected { get; private set; }

    public bool AreConclusive => alike >= AlikeNeeded || grossAlike >= GrossNeeded;

    public bool AreTooMany => trials >= MostTrials;

    /// <summary>How long the next trial may take.</summary>
    public long AllowedMs => reacquireMs + (trials >= AlikeNeeded - 1 ? LongTrialMs : TrialMs);

    public void Add(int differences, bool isGross)
    {
        if ((Suspected & differences) == 0)
        {
            Suspected = differences;
            alike = 0;
            grossAlike = 0;
        }

        Suspected &= differences;
        trials++;
        alike++;
        grossAlike += isGross ? 1 : 0;
    }

    /// <summary>The module may have lost its fix or paused at the switch, so later trials get more time.</summary>
    public void AllowLonger()
    {
        if (reacquireMs < LongestReacquireMs)
        {
            reacquireMs += LongTrialMs;
        }
    }

    public void Forget()
    {
        Suspected = 0;
        trials = 0;
        alike = 0;
        grossAlike = 0;
    }
}
