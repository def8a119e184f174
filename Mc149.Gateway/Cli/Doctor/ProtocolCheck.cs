using Mc149.Gateway.Receiver.Serial;

namespace Mc149.Gateway.Cli.Doctor;

/// <summary>Switches the module to its other protocol and back, and compares what the two say.</summary>
internal sealed class ProtocolCheck(DirectSession module, TimeSpan timeout)
{
    private const double PlaceErrorMetres = 50;
    private const double TimeErrorSeconds = 0.7;
    private const double MetresPerDegree = 111_320;
    private const string PassiveRemedy = "Check the transmit line. Without commands, --passive will work.";

    // A change of setting shows within a second and a half, at any rate.
    private const long SettleMs = 1600;

    private static readonly TimeSpan Moment = TimeSpan.FromSeconds(6);
    private static readonly string[] SentAt20Hz = ["GGA", "RMC", "VTG", "ZDA"];

    private JsonNode Health => module.Latest(Topic.Health)!;

    /// <exception cref="FailureException">The module takes no commands, or its protocols disagree.</exception>
    public string Run()
    {
        // No command reads the settings back, so its output must show them first.
        Sighting first = Look(Moment, leastEpochs: 3);
        module.Core.BrokerConnected(HostClock.SteadyNs);
        bool wasNmea = Health["protocol"]?.ToString() == "nmea";
        string other = wasNmea ? "nvmx" : "nmea";
        string undo = wasNmea ? "sentences " + string.Join(' ', Sentences()) : "protocol nvmx";
        Order("protocol " + other);
        Sighting second;
        try
        {
            // An epoch may have been on its way, and the first after the change may be a torn one.
            second = Look(first.HasPlace ? timeout + Moment : Moment, leastEpochs: 4, needsPlace: first.HasPlace);
            module.Core.BrokerConnected(HostClock.SteadyNs);
            RequireSound(other);
        }
        finally
        {
            Order(undo);
        }

        return first.HasPlace
            ? Compare(first, second)
            : "the module takes commands and speaks both protocols; comparing them needs a fix";
    }

    private static FailureException Mismatch(string how) => new($"{how}. {Alarm.ProtocolMismatch.Remedy}");

    private static string Compare(Sighting first, Sighting second)
    {
        if (!second.HasPlace)
        {
            throw Mismatch("there is a fix in one protocol but none in the other");
        }

        double seconds = (second.SteadyMs - first.SteadyMs) / 1000.0;
        double apartSeconds = Math.Abs(((second.Time - first.Time)?.TotalSeconds ?? seconds) - seconds);
        if (apartSeconds > TimeErrorSeconds)
        {
            throw Mismatch(
                $"the times in NMEA and NVMX are {apartSeconds:0} s apart. If that is years, set week-floor");
        }

        double longitudeDegrees = Math.IEEERemainder(second.Longitude - first.Longitude, 360);
        double eastDegrees = longitudeDegrees * Math.Cos(double.DegreesToRadians(first.Latitude));
        double metres = double.Hypot(second.Latitude - first.Latitude, eastDegrees) * MetresPerDegree;
        return metres <= PlaceErrorMetres + (1.5 * Math.Max(first.Speed, second.Speed) * seconds)
            ? "the module takes commands, and NMEA and NVMX agree on place and time"
            : throw Mismatch($"the places in NMEA and NVMX are {metres:0} m apart");
    }

    private void RequireSound(string protocol)
    {
        if (module.Core.RaisedAlarms[Alarm.ProtocolMismatch])
        {
            throw Mismatch("NVMX contradicts itself");
        }

        if (Health["protocol"]?.ToString() != protocol || Health["state"]?.ToString() == "down")
        {
            throw new FailureException(
                $"the module acknowledges a change to {protocol}, but does not speak it. {PassiveRemedy}");
        }
    }

    // At 20 Hz three sentences do not show. If all the others do, the mask is taken to be the one of power-up.
    private string[] Sentences()
    {
        string[] seen = [.. Health["sentences"]!.AsArray().Select(name => name!.ToString())];
        bool hidesSome = (int?)Health["rate"] == 20 && !SentAt20Hz.Except(seen).Any();
        return hidesSome ? [.. seen.Union(["GLL", "GSA", "GSV"])] : seen;
    }

    private void Order(string command)
    {
        JsonNode reply = JsonNode.Parse(module.Ask(command, TimeSpan.FromSeconds(10)) ?? "{}")!;
        if ((bool?)reply["ok"] != true)
        {
            throw new FailureException($"{reply["message"] ?? "the module does not answer"}. {PassiveRemedy}");
        }
    }

    private Sighting Look(TimeSpan timeout, int leastEpochs, bool needsPlace = false)
    {
        long startMs = HostClock.SteadyMs;
        long wanted = module.Positions + leastEpochs;
        Sighting Latest() => new(module.Latest(Topic.Position)!, module.PositionMs);
        bool WillDo(Sighting sighting) => sighting.SteadyMs - startMs > SettleMs && (sighting.HasPlace || !needsPlace);

        module.RunUntil(() => module.Positions >= wanted && WillDo(Latest()), timeout);
        return module.Positions >= wanted ? Latest() : new Sighting(new JsonObject(), 0);
    }

    // A withheld place serves too: the rules may have been set off by the very difference that is looked for.
    private sealed record Sighting(JsonNode Position, long SteadyMs)
    {
        public bool HasPlace => Place["lat"] != null;

        public double Latitude => (double)Place["lat"]!;

        public double Longitude => (double)Place["lon"]!;

        public double Speed => (double?)Position["speed"] ?? 0;

        public DateTimeOffset? Time => Checkup.TimeOf(Position);

        private JsonNode Place => Position["claimed"] ?? Position;
    }
}
