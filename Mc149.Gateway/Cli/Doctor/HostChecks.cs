using Mc149.Gateway.Local;
using Mc149.Gateway.Service.State;

namespace Mc149.Gateway.Cli.Doctor;

/// <summary>The checks of chrony and the folders. Each gives the text of its "ok" line, or throws.</summary>
internal static class HostChecks
{
    private const string UnitPath = "/lib/systemd/system/mc149.service";

    public static string Chrony(string socket)
    {
        // chronyd passes over a datagram of the wrong size.
        using var sender = new DatagramSender(socket);
        if (sender.Send([0]) is { } problem)
        {
            throw new FailureException($"{socket}: {problem}. {Alarm.ChronyUnreachable.Remedy}");
        }

        return $"{socket} takes samples";
    }

    public static string LeapSeconds(string socket) => ChronyConfig.JudgeLeapSeconds(socket) switch
    {
        (true, string words) => words,
        (false, string words) => throw new FailureException(words),
        (null, string words) => throw new UnfinishedCheckException(words),
    };

    public static string State(string folder)
    {
        string writable = Writable(folder);
        return StateFiles.Inspect(folder) is { } problem ? throw new FailureException(problem) : writable;
    }

    public static string Writable(string folder)
    {
        if (Writability.Probe(folder) is { } problem)
        {
            throw new FailureException(problem);
        }

        // This program runs outside the service's sandbox, and so cannot try it.
        bool isInSandbox = (folder + "/").StartsWith("/var/lib/mc149/", StringComparison.Ordinal);
        string caveat = File.Exists(UnitPath) && !isInSandbox ? ". " + Writability.SandboxRemedy : "";
        return $"{folder} can be written by this user, with {Writability.FreeMegabytes(folder)} MB free{caveat}";
    }
}
