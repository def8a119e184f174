using Mc149.Gateway.Broker.Zones;

namespace Mc149.Gateway.Service.Travel;

/// <summary>
/// The value of the zones setting. Its map is built where the setting is parsed, which is outside the core's lock.
/// </summary>
/// <param name="Text">As it was given.</param>
/// <param name="Map">Null if the text is no zones, or names a set that has not come.</param>
/// <param name="Problem">Why not, in words for whoever sent it over the broker.</param>
internal sealed record ZoneText(string Text, ZoneMap? Map, string? Problem)
{
    /// <summary>The set that it names, if it does.</summary>
    public ZoneSetName? Set { get; private init; }

    /// <summary>That set, once it has come.</summary>
    public byte[]? Packed { get; private init; }

    /// <exception cref="FailureException">See <see cref="ZonePacker.Unpack"/>.</exception>
    public static ZoneText OfSet(byte[] packed)
    {
        var name = ZoneSetName.Of(packed);
        return new ZoneText(name.Setting, ZonePacker.Unpack(packed), null) { Set = name, Packed = packed };
    }

    public static ZoneText Parse(string text)
    {
        if (text.ToLowerInvariant() is "none" or "off")
        {
            return new ZoneText(text, ZoneMap.Empty, null);
        }

        if (ZoneSetName.InSetting(text) is { } name)
        {
            return new ZoneText(text, null, null) { Set = name };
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
