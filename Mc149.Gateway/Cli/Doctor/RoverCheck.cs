using Mc149.Gateway.Rtk;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Doctor;

/// <summary>Looks for the solver, and listens to the base once.</summary>
internal static class RoverCheck
{
    private const int LookEveryMs = 50;

    /// <exception cref="FailureException">No solution could come of these settings.</exception>
    public static string Run(GatewaySettings settings, TimeSpan timeout, CancellationToken stop)
    {
        if (RtkrcvProcess.Program == null)
        {
            throw new FailureException(Alarm.NoSolver.Remedy);
        }

        if (!settings.IsPassive && UncheckedWords.AsksForNmea(settings.Values))
        {
            throw new FailureException(Alarm.NoRanges.Remedy);
        }

        if (settings.Corrections is not RemoteBase source)
        {
            throw new UnfinishedCheckException("rtkrcv is installed, but only run listens to a base of the fleet");
        }

        // Taken first: the client receives from the moment it is made.
        long startMs = HostClock.SteadyMs;
        var inbox = new BaseInbox();
        using var client = new CorrectionClient(source, inbox);
        while (inbox.LastEpochMs < startMs)
        {
            if (inbox.Problem is { } problem)
            {
                throw new FailureException(problem);
            }

            bool isLate = HostClock.SteadyMs - startMs > timeout.TotalMilliseconds;
            if (isLate && !client.WantsPlace)
            {
                throw new FailureException($"no observations came from {client.Address} in {timeout.TotalSeconds} s. "
                    + "Check that the base is running, and whether the URL should be ntrip://, ntrips:// or tcp://.");
            }

            if (isLate || stop.WaitHandle.WaitOne(LookEveryMs))
            {
                throw new UnfinishedCheckException("no observations came; only run tells a caster the rover's place");
            }
        }

        SpinWait.SpinUntil(() => inbox.HasPlace || stop.WaitHandle.WaitOne(LookEveryMs), timeout);
        return inbox.HasPlace
            ? "rtkrcv is installed, and the base sends its place and observations"
            : throw new FailureException($"{BaseStatus.LacksPlace} If it does so seldom, raise --timeout.");
    }
}
