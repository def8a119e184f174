namespace Mc149.Protocol.Portable.Contact;

/// <summary>The trials that have failed in a row. A verdict lasts, so noise must not give one.</summary>
internal sealed class FailedTrials
{
    private const int ToConvict = 3;
    private const int GrossToConvict = 2;

    // Each costs fixes, so trials that fail in ever other ways must end too.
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

    /// <summary>The bits of what has differed in each of the latest.</summary>
    public int Suspected { get; private set; }

    public bool Convict => alike >= ToConvict || grossAlike >= GrossToConvict;

    public bool AreTooMany => trials >= MostTrials;

    /// <summary>How long the next trial may take.</summary>
    public long AllowedMs => reacquireMs + (trials >= ToConvict - 1 ? LongTrialMs : TrialMs);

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

    /// <summary>The switch may have cost the module its fix or its voice, so later trials get more time.</summary>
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
