using System.Collections.Concurrent;
using Json.Schema;
using Mc149.Gateway.Platform;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Support;

internal static class Payload
{
    private static readonly ConcurrentDictionary<string, JsonSchema> Schemas = new();

    private static readonly (string Key, double Tolerance)[] InBothProtocols =
        [("lat", 3e-7), ("lon", 3e-7), ("altHAE", 0.04), ("speed", 0.02), ("track", 0.011), ("sats", 0)];

    private static readonly (string Key, double Tolerance)[] InNvmxAlone = [("climb", 0.02), ("gdop", 0.07)];

    /// <summary>Checks it against the schema in the docs, which must also know its every key.</summary>
    public static void AssertFitsSchema(string name, JsonNode payload)
    {
        string path = Path.Combine(Needs.Root, "docs", "schemas", name + ".json");
        JsonSchema schema = Schemas.GetOrAdd(name, _ => JsonSchema.FromFile(path));
        lock (Schemas)
        {
            Assert.True(schema.Evaluate(payload).IsValid, $"{payload.ToJsonString()} does not fit {name}.json");
        }

        Assert.All(payload.AsObject(), member => Assert.Contains(member.Key, schema.GetProperties()!.Keys));
    }

    public static JsonNode[] Expected(string capture)
    {
        string path = Needs.Capture(Path.ChangeExtension(capture, "expected.jsonl"));
        return [.. File.ReadLines(path).Select(line => JsonNode.Parse(line)!)];
    }

    /// <summary>Within the tolerances that come with the capture.</summary>
    public static void AssertIsTokyo(string capture, JsonNode[] positions)
    {
        JsonNode[] expected = Expected(capture);
        bool isNmea = capture.EndsWith("nmea", StringComparison.Ordinal);
        (string Key, double Tolerance)[] keys = isNmea ? InBothProtocols : [.. InBothProtocols, .. InNvmxAlone];
        Assert.Equal(130, expected.Length);
        Assert.Equal(expected.Select(TimeAndFix), positions.Select(TimeAndFix));
        foreach ((JsonNode want, JsonNode got) in expected.Zip(positions))
        {
            Assert.All(keys, key => Assert.Equal(want.Number(key.Key), got.Number(key.Key), key.Tolerance));
        }
    }

    public static Alarms Raised(this HostAlarms alarms)
    {
        var raised = new AlarmSet();
        alarms.CopyTo(raised);
        return AlarmNames.ToBits(raised);
    }

    private static (string?, string?) TimeAndFix(JsonNode position) => (position.Text("time"), position.Text("fix"));
}
