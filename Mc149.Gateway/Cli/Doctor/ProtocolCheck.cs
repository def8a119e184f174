using Mc149.Gateway.Receiver.Serial;
using Mc149.Gateway.Service;
using Mc149.Protocol.Portable.Contact;

namespace Mc149.Gateway.Cli.Doctor;

/// <summary>
/// Has the module speak both protocols, and the core compare them as it does for run.
/// It leaves the module as it found it, or in NMEA if its NVMX is at fault.
/// </summary>
/// <param name="module">On a core that only passes commands on.</param>
/// <param name="recording">Hears the module.</param>
/// <param name="settings">Of which only the week floor counts here.</param>
/// <param name="timeout">For a fix, and for ephemerides.</param>
internal sealed class ProtocolCheck(
    DirectSession module, LiveRecording recording, GatewaySettings settings, TimeSpan timeout)
{
    public const string NotMade = "the comparison of NMEA and NVMX was not made";
    public const string HowToReport = "Report it with the file that doctor --bundle writes.";

    private const string PassiveRemedy = "Check the transmit line. Without commands, --passive will work.";
    private const string HowToRestoreNmea =
        "To get the module back to NMEA, unplug it for a moment, or run mc149 send --port PORT protocol nmea.";

    // Enough for verify to see one epoch lead to the next, several times.
    private const int EpochsToVerify = 6;

    // A change of setting shows within a second and a half, at any rate.
    private static readonly TimeSpan Settle = TimeSpan.FromSeconds(1.6);
    private static readonly TimeSpan ShortWait = TimeSpan.FromSeconds(6);

    // Three trials of NVMX, each after two fixes in NMEA.
    private static readonly TimeSpan Trials = TimeSpan.FromSeconds(25);
    private static readonly string[] SentAt20Hz = ["GGA", "RMC", "VTG", "ZDA"];

    /// <summary>The checks that could not run while the module spoke NVMX, and why; null for none.</summary>
    public string? Unchecked { get; private set; }

    /// <summary>Tries whether bytes that make no sense are this module's NVMX. If so, it now speaks NMEA.</summary>
    public static bool TryNmea(DirectSession module, LiveRecording recording)
    {
        long before = recording.Sentences;
        module.Ask("protocol nmea", ShortWait);
        return module.RunUntil(() => recording.Sentences > before, Settle + Settle);
    }

    /// <summary>Listens for as long as verify needs, if the module speaks NVMX.</summary>
    public static void Listen(DirectSession module, LiveRecording recording, TimeSpan timeout)
    {
        long wanted = recording.Verifier.Solutions + EpochsToVerify;
        module.RunUntil(() => recording.Verifier.Solutions >= wanted, ShortWait + Settle);
        module.RunUntil(() => recording.Verifier.HasEphemerides || !ExpectsEphemerides(), timeout);

        bool ExpectsEphemerides() => recording.Verifier.Solutions >= wanted && recording.Verifier.HasRanges;
    }

    /// <exception cref="FailureException">The module takes no commands, or its protocols disagree.</exception>
    /// <exception cref="UnfinishedCheckException">There is no fix to compare.</exception>
    public string Run()
    {
        string undo = CommandToRestore();
        SendOrFail("protocol nmea", $"{NotMade}. {PassiveRemedy}");
        try
        {
            RequireSwitch("nmea", () => module.Positions, () => recording.DataFrames);
            bool hasFix = module.RunUntil(HasPlace, module.Latest(Topic.Position)?["time"] == null ? default : timeout);
            (ContactState state, string? mismatch) = hasFix ? Compare() : (ContactState.Pending, null);
            SendOrFail("protocol nvmx", $"{NotMade}. {PassiveRemedy}");
            RequireSwitch("nvmx", () => recording.Bytes.Length, () => recording.Sentences);
            Listen(module, recording, timeout);
            Unchecked = UncheckedWords.Of(module.Core);
            mismatch ??= MismatchWords.Of(module.Core) ?? (IsReadable() ? null : "its NVMX cannot be read");
            if (mismatch != null)
            {
                if (undo == "protocol nvmx")
                {
                    undo = "protocol nmea";
                }

                string oneSystem = module.Core.HasFired(Check.NvmxRanges)
                    ? " If verify names only one system, constellation can leave that out instead."
                    : "";
                throw new FailureException(
                    $"{mismatch}. The module is left in NMEA, and protocol = nmea keeps run to that."
                    + $"{oneSystem} {HowToReport}");
            }

            if (state != ContactState.Agreed)
            {
                throw new UnfinishedCheckException(
                    $"the module takes commands and speaks both protocols; {NotMade}, as it needs a steady fix");
            }

            return "the module takes commands, and NMEA and NVMX agree on place and time";
        }
        finally
        {
            SendOrFail(undo, $"It may be left in another protocol than it had. {HowToRestoreNmea}");
        }
    }

    private bool HasPlace() => module.Latest(Topic.Position)?["lat"] != null;

    private bool IsReadable() => recording.Verifier.Solutions > 0 || module.Stop.IsCancellationRequested;

    private JsonNode Health()
    {
        module.Core.BrokerConnected(HostClock.SteadyNs);
        return module.Latest(Topic.Health)!;
    }

    // No command reads the settings back, so the module's output must show them first.
    private string CommandToRestore()
    {
        long wanted = module.Positions + 3;
        module.RunUntil(() => module.Positions >= wanted, ShortWait);
        JsonNode health = Health();
        if (health["sentences"] is not JsonArray sentences)
        {
            return "protocol nvmx";
        }

        // At 20 Hz three sentences do not show, nor does GSV before a satellite is heard.
        // If all the others do, the mask is taken to be the one of power-up.
        string[] seen = [.. sentences.Select(name => name!.ToString())];
        bool hidesSome = ((int?)health["rate"] == 20 || !HasPlace()) && !SentAt20Hz.Except(seen).Any();
        return "sentences " + string.Join(' ', hidesSome ? seen.Union(["GLL", "GSA", "GSV"]) : seen);
    }

    private (ContactState State, string? Mismatch) Compare()
    {
        module.StartCore(Options(ModuleAccess.Managed, otherChecks: "off"));
        module.RunUntil(() => module.Core.Contact != ContactState.Pending, timeout + Trials);
        ContactState state = module.Core.Contact;
        string? mismatch = MismatchWords.Of(module.Core);
        module.StartCore(Options(ModuleAccess.CommandsOnly, otherChecks: "warn"));
        return (state, mismatch);
    }

    // No other check may withhold the fixes that are to be compared, and none of the user's settings may be sent.
    private GatewayOptions Options(ModuleAccess access, string otherChecks)
    {
        var bare = new SettingValues(HostSettings.Table)
        {
            [CoreSettings.WeekFloor] = settings.Values[CoreSettings.WeekFloor],
        };
        bare.Put(CoreSettings.Checks, CoreSettings.Checks.Parse($"all={otherChecks},protocol-mismatch=withhold"));
        return (settings with { Values = bare }).CoreOptions(access);
    }

    private void RequireSwitch(string protocol, Func<long> countOfNew, Func<long> countOfOld)
    {
        module.RunUntil(() => false, Settle);
        long wanted = countOfNew() + 1;
        long old = countOfOld();
        bool isHeard = module.RunUntil(() => countOfNew() >= wanted, ShortWait);

        // The bytes that were heard may be the first of an epoch in the old protocol.
        module.RunUntil(() => countOfOld() > old, TimeSpan.FromSeconds(0.2));
        if ((!isHeard || countOfOld() > old) && !module.Stop.IsCancellationRequested)
        {
            throw new FailureException(
                $"the module acknowledges a change to {protocol}, but does not speak it, so {NotMade}. "
                + "A replay does that. With a real module, --passive will work.");
        }
    }

    private void SendOrFail(string command, string ifFailed)
    {
        JsonNode reply = JsonNode.Parse(module.Ask(command, TimeSpan.FromSeconds(10)) ?? "{}")!;
        if ((bool?)reply["ok"] != true)
        {
            throw new FailureException($"{reply["message"] ?? "the module does not answer"}: {ifFailed}");
        }
    }
}
