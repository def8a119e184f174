using Mc149.Gateway.Broker.Zones;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Cli.Desire;

/// <summary>Zones as a document of desired settings has them. A gateway takes no path over the broker.</summary>
/// <param name="Value">The GeoJSON if it is small, and else the name of a set.</param>
/// <param name="Packed">That set.</param>
internal sealed record DesiredZones(JsonNode Value, byte[]? Packed)
{
    /// <summary>The broker sends a document at each connection, and the firmware takes one of 4,096 bytes.</summary>
    public const int MostInlineBytes = 3500;

    /// <param name="text">A path, or the GeoJSON itself.</param>
    public static DesiredZones Of(string text)
    {
        ZoneMap map = text.StartsWith('{') ? ReadTyped(text) : ZoneReader.ReadFile(text);
        byte[] geoJson = ZoneWriter.Write(map, isInSteps: false);
        if (geoJson.Length <= MostInlineBytes)
        {
            return new DesiredZones(JsonNode.Parse(geoJson)!, null);
        }

        byte[] packed = ZonePacker.Pack(map);

        // What no gateway could unpack is not sent.
        ZonePacker.Unpack(packed);
        return new DesiredZones(ZoneSetName.Of(packed).Setting, packed);
    }

    private static ZoneMap ReadTyped(string geoJson)
    {
        var typed = ZoneText.Parse(geoJson);
        if (typed.Map?.LeftOut is { } leftOut)
        {
            Log.Default.Say(leftOut);
        }

        return typed.Map ?? throw new UsageException($"{typed.Problem} Nothing was changed.");
    }
}
