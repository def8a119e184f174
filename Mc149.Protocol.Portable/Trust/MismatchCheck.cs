using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>NVMX that contradicts itself, or NMEA. The likeliest cause is that its manual has been misread.</summary>
internal sealed class MismatchCheck
{
    private const long SpeedPeriodMs = 900;
    private const int GrossInARow = 3;
    private const int OthersInARow = 15;

    // The share of the speed by which w may differ: a smoothed w lags behind x all through a long turn.
    private const double LagShare = 0.3;

    private const long HoldMs = 10_000;
    private const int EnoughSatellites = 5;
    private const long FixlessAfterNmeaMs = 5000;
    private const long FixlessMs = 60_000;

    private readonly SolutionCrossCheck solution = new();
    private long placesAgreeAtMs;
    private long heightsAgreeAtMs;
    private long speedsAgreeAtMs;
    private long speedsDueMs;
    private int grossVelocities;
    private int otherVelocities;
    private bool hadNmeaFix;
    private bool hadNvmxFix;
    private long fixlessSinceMs = Scaled.Unknown;
    private bool isFixless;

    public readonly DisplacementCrossCheck Displacement = new();

    public bool IsRaised => DoubtsPlace || DoubtsMotion || isFixless;

    public bool DoubtsPlace;

    public bool DoubtsMotion;

    public bool DoubtsHeight;

    public void Judge(Epoch epoch, long elapsedMs)
    {
        if (epoch.IsNmea)
        {
            hadNmeaFix |= epoch.Fix == Fix.Ok;
            DoubtsPlace = false;
            DoubtsHeight = false;
            DoubtsMotion = false;
            Displacement.Disagrees = false;
            isFixless = false;
            fixlessSinceMs = Scaled.Unknown;
            return;
        }

        Check? failed = epoch.Fix == Fix.Ok ? solution.Compare(epoch) : null;
        if (epoch.IsOutOfRange || failed == Check.NvmxPlace)
        {
            placesAgreeAtMs = elapsedMs + HoldMs;
        }
        else if (failed == Check.NvmxHeight)
        {
            heightsAgreeAtMs = elapsedMs + HoldMs;
        }

        JudgeMotion(epoch, elapsedMs);
        DoubtsPlace = elapsedMs < placesAgreeAtMs;
        DoubtsHeight = elapsedMs < heightsAgreeAtMs;
        DoubtsMotion = elapsedMs < speedsAgreeAtMs;
        if (epoch.HasStatus)
        {
            JudgeStatus(epoch, elapsedMs);
        }
    }

    // Compares once a second, and in each epoch after a gross difference. One alone may be a w of the next epoch.
    private void JudgeMotion(Epoch epoch, long elapsedMs)
    {
        if (grossVelocities == 0 && elapsedMs < speedsDueMs)
        {
            return;
        }

        speedsDueMs = elapsedMs + SpeedPeriodMs;
        VelocityMatch match = epoch.Fix == Fix.Ok ? solution.CompareVelocity(epoch, LagShare) : VelocityMatch.Same;
        if (epoch.Fix == Fix.Ok)
        {
            Displacement.Add(epoch, elapsedMs);
        }

        grossVelocities = match == VelocityMatch.Gross ? grossVelocities + 1 : 0;
        otherVelocities = match == VelocityMatch.Same ? 0 : otherVelocities + 1;
        if (grossVelocities >= GrossInARow || otherVelocities >= OthersInARow)
        {
            speedsAgreeAtMs = elapsedMs + HoldMs;
        }
    }

    // Satellites in the solution, and yet never a solution: the status is not where it was thought to be.
    private void JudgeStatus(Epoch epoch, long elapsedMs)
    {
        hadNvmxFix |= epoch.Fix == Fix.Ok;
        bool contradicts = !hadNvmxFix && epoch.Fix == Fix.None && epoch.Satellites >= EnoughSatellites;
        fixlessSinceMs = contradicts ? Scaled.Or(fixlessSinceMs, elapsedMs) : Scaled.Unknown;
        isFixless = contradicts && elapsedMs - fixlessSinceMs >= (hadNmeaFix ? FixlessAfterNmeaMs : FixlessMs);
    }
}
