namespace Mc149.Gateway.Service.Travel;

/// <summary>The zones of the gateway's own file.</summary>
/// <param name="Map">Null if they are not known: the file is bad, and there is no good copy.</param>
/// <param name="Problem">Why the file cannot be read, if it cannot.</param>
internal sealed record OwnZones(ZoneMap? Map, string? Problem = null)
{
    public static OwnZones None { get; } = new(ZoneMap.Empty);

    /// <summary>Whether zones from the broker take their place.</summary>
    public static bool AreOverridden(SettingValues settings) =>
        settings.OriginOf(HostSettings.Zones) is not (null or "default");

    public ZoneMap? InForce(SettingValues settings) =>
        AreOverridden(settings) ? ((ZoneText)settings.Get(HostSettings.Zones)!).Map : Map;
}

/// <summary>
/// The value of the zones setting. Its map is built where the setting is parsed, which is outside the core's lock.
/// </summary>
/// <param name="Text">As it was given.</param>
/// <param name="Map">Null if the text is no zones.</param>
/// <param name="Problem">Why not, in words for whoever sent it over the broker.</param>
internal sealed record ZoneText(string Text, ZoneMap? Map, string? Problem)
{
    public static ZoneText Parse(string text)
    {
        if (text.ToLowerInvariant() is "none" or "off")
        {
            return new ZoneText(text, ZoneMap.Empty, null);
        }

        // Text from the broker is never taken for a path.
        if (!text.StartsWith('{'))
        {
            const string Rule = "zones must be GeoJSON or none; a file can be named only on the gateway itself";
            return new ZoneText(text, null, Rule);
        }

        try
        {
            return new ZoneText(text, ZoneReader.Read(text, "zones"), null);
        }
        catch (FailureException failure)
        {
            return new ZoneText(text, null, failure.Message);
        }
    }

    public override string ToString() => Text;
}
