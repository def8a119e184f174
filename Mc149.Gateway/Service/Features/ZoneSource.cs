using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Service.Features;

/// <summary>The zones in force: those of the gateway's own file, or those that came over the broker.</summary>
internal sealed class ZoneSource
{
    private readonly ZoneMap fromFile;
    private (string? Text, ZoneMap Map) remote = (null, ZoneMap.Empty);

    /// <param name="path">Null for none. It is read now, and throws if it is bad.</param>
    public ZoneSource(string? path) => fromFile = path == null
        ? ZoneMap.Empty
        : ZoneReader.Read(TextFile.Read(path, "the zones", ZoneReader.MostMebibytes), path);

    public ZoneMap InForce(SettingValues settings)
    {
        if (settings.OriginOf(HostSettings.Zones) is null or "default")
        {
            return fromFile;
        }

        if (settings.Text(HostSettings.Zones) is var text && !ReferenceEquals(text, remote.Text))
        {
            remote = (text, Read(text!).Map);
        }

        return remote.Map;
    }

    public static string? ProblemWith(SettingValues wanted) =>
        wanted.Given(HostSettings.Zones) is string text ? Read(text).Problem : null;

    // Text from the broker is never taken for a path.
    private static (ZoneMap Map, string? Problem) Read(string text)
    {
        try
        {
            return text.StartsWith('{') ? (ZoneReader.Read(text, "zones"), null)
                : (ZoneMap.Empty, text.ToLowerInvariant() is "none" or "off"
                ? null
                : "zones must be GeoJSON or none; a file can be named only on the gateway itself");
        }
        catch (FailureException failure)
        {
            return (ZoneMap.Empty, failure.Message);
        }
    }
}
