using Mc149.Protocol.Portable.Trust;

namespace Mc149.Gateway.Service;

/// <summary>Says which checks cannot run, and why.</summary>
internal static class UncheckedWords
{
    public static bool AsksForNmea(SettingValues settings) =>
        settings.Get(CoreSettings.Protocol) is { } protocol && !protocol.Equals(CoreSettings.Protocol.Parse("nvmx"));

    /// <summary>Null if all that are switched on can run.</summary>
    public static string? Of(GatewayCore core)
    {
        string[] clauses =
        [
            .. Check.All.GroupBy(core.ObstacleTo)
                .Where(alike => alike.Key != CheckObstacle.None)
                .Select(alike => $"{Names(alike)} cannot run: {Cause(alike.Key)}"),
        ];
        return clauses.Length == 0 ? null : string.Join(". ", clauses);
    }

    /// <summary>What a module that is set so will keep from running; null for nothing.</summary>
    public static string? Under(SettingValues settings)
    {
        if (settings.IsOn(CoreSettings.TrustReceiver))
        {
            return "trust-receiver switches every check off";
        }

        if (settings[CoreSettings.Rate] == 20)
        {
            return $"at 20 Hz no check on ranges or signals can run: {Cause(CheckObstacle.NoSatelliteData)}";
        }

        if (AsksForNmea(settings))
        {
            return $"no check on ranges can run: {Cause(CheckObstacle.Nmea)}";
        }

        return settings[CoreSettings.Constellation] is (long)Constellation.Gps or (long)Constellation.Glonass
            ? "with one system, the checks that compare GPS and GLONASS cannot run; they take constellation both"
            : null;
    }

    private static string Names(IEnumerable<Check> checks) => string.Join(", ", checks.Select(check => check.Name));

    private static string Cause(CheckObstacle obstacle) => obstacle switch
    {
        CheckObstacle.Nmea => "NMEA carries no ranges; it takes protocol nvmx",
        CheckObstacle.NoSatelliteData =>
            "the module sends no data on its satellites, as at 20 Hz or without GSV; it takes rate 1 or 10",
        CheckObstacle.FewSatellites => "too few satellites have both a range and an ephemeris yet",
        CheckObstacle.OneSystem =>
            "only one system has four satellites with ranges and ephemerides; it takes constellation both",
        CheckObstacle.NoFit => "the ranges fit no place, as among reflections; it takes a clearer sky",
        _ => "this program does not examine the ranges",
    };
}
