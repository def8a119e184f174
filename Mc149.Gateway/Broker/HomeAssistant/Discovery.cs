using System.Security.Cryptography;

namespace Mc149.Gateway.Broker.HomeAssistant;

/// <summary>The message that announces a gateway to Home Assistant as one device.</summary>
internal sealed class Discovery(Topics topics, string name, bool takesCommands)
{
    /// <summary>Home Assistant says "online" here when it starts.</summary>
    public const string StatusTopic = "homeassistant/status";

    // Two fleets on one broker may each have a gateway of this name.
    private readonly string deviceId =
        "mc149_" + Slug(topics.Fleet == Topics.FleetRoot ? name : $"{topics.Fleet}/{name}");

    public string ConfigTopic => $"homeassistant/device/{deviceId}/config";

    public string SummaryTopic => topics.Root + "/summary";

    /// <summary>Without an id the usual one is the whole fleet's, so the selects get one below it.</summary>
    public string CommandTopic =>
        topics.Command == topics.CommandToAll ? $"{topics.Command}/{deviceId}" : topics.Command;

    private string HealthTopic => topics.Name(Topic.Health);

    public byte[] Payload(ExpiryTimes expiry)
    {
        var components = new JsonObject();
        foreach ((string key, string platform, string? label, JsonObject more) in Readings().Concat(
            takesCommands ? Controls() : []))
        {
            more["platform"] = platform;
            more["unique_id"] = $"{deviceId}_{key}";
            more["name"] = label;
            if (platform.EndsWith("sensor", StringComparison.Ordinal))
            {
                bool isHealth = (string?)more["state_topic"] == HealthTopic;
                more["expire_after"] = isHealth ? expiry.HealthSeconds : expiry.SummarySeconds;
            }

            components[key] = more;
        }

        // Home Assistant removes a component only if it is listed with nothing but its platform.
        foreach (Entity gone in takesCommands ? [] : Controls())
        {
            components[gone.Key] = new JsonObject { ["platform"] = gone.Platform };
        }

        return Encoding.UTF8.GetBytes(new JsonObject
        {
            ["device"] = new JsonObject
            {
                ["identifiers"] = new JsonArray((JsonNode)deviceId),
                ["name"] = "MC149 " + name,
                ["manufacturer"] = "RC Module",
                ["model"] = "MC149.05",
            },
            ["origin"] = new JsonObject { ["name"] = "mc149", ["sw_version"] = Product.Version },
            ["availability_topic"] = topics.Status,
            ["components"] = components,
        }.ToJsonString());
    }

    // Home Assistant takes only these characters in the topic. Names that would collapse into one get a mark.
    private static string Slug(string name)
    {
        string slug = string.Concat(name.Select(c => char.IsAsciiLetterOrDigit(c) || c == '-' ? c : '_'));
        return slug == name ? slug : $"{slug}_{Mark(name)}";
    }

    private static string Mark(string name) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(name)), 0, 4);

    // "None" is how a template says "unknown".
    private static string Value(string key) => $"{{{{ value_json.get('{key}', 'None') }}}}";

    private static JsonObject State(string topic, string template) =>
        new() { ["state_topic"] = topic, ["value_template"] = template };

    private static JsonObject Measurement(string topic, string key, string? deviceClass = null, string? unit = null)
    {
        JsonObject sensor = State(topic, Value(key));
        sensor["state_class"] = "measurement";
        if (deviceClass != null)
        {
            sensor["device_class"] = deviceClass;
        }

        if (unit != null)
        {
            sensor["unit_of_measurement"] = unit;
        }

        return sensor;
    }

    private static Entity Diagnostic(string key, string label, JsonObject sensor)
    {
        sensor["entity_category"] = "diagnostic";
        return new Entity(key, "sensor", label, sensor);
    }

    private Entity[] Readings()
    {
        const string Place = "{'latitude': value_json.latitude, 'longitude': value_json.longitude, "
            + "'gps_accuracy': value_json.get('eph', 0)}";

        // No state topic: Home Assistant works out the zone from the coordinates.
        var tracker = new JsonObject
        {
            ["source_type"] = "gps",
            ["json_attributes_topic"] = SummaryTopic,
            ["json_attributes_template"] = "{{ (" + Place + " if 'latitude' in value_json else {}) | tojson }}",
        };
        JsonObject odometer = Measurement(HealthTopic, "odometer", "distance", "m");
        odometer["state_class"] = "total_increasing";
        JsonObject moving =
            State(HealthTopic, "{{ {true: 'ON', false: 'OFF'}.get(value_json.get('moving'), 'None') }}");
        moving["device_class"] = "moving";
        JsonObject problem = State(HealthTopic, "{{ 'OFF' if value_json.state == 'ok' else 'ON' }}");
        problem["device_class"] = "problem";
        problem["json_attributes_topic"] = HealthTopic;
        problem["json_attributes_template"] = "{{ {'alarms': value_json.alarms} | tojson }}";
        return
        [
            new("tracker", "device_tracker", null, tracker),
            new("fix", "sensor", "Fix", State(SummaryTopic, Value("fix"))),
            new("satellites", "sensor", "Satellites", Measurement(SummaryTopic, "sats")),
            new("speed", "sensor", "Speed", Measurement(SummaryTopic, "speed", "speed", "m/s")),
            new("height", "sensor", "Height above ellipsoid", Measurement(SummaryTopic, "altHAE", "distance", "m")),
            Diagnostic("pps_offset", "Clock offset", Measurement(SummaryTopic, "ppsOffsetNs", unit: "ns")),
            Diagnostic("clock", "Clock", State(HealthTopic, Value("clock"))),
            Diagnostic("error_bound", "Clock error bound", Measurement(HealthTopic, "errorBoundNs", unit: "ns")),
            Diagnostic("antenna", "Antenna level", Measurement(HealthTopic, "antennaLevel", unit: "dB-Hz")),
            Diagnostic("cpu_temp", "CPU temperature", Measurement(HealthTopic, "cpuTemp", "temperature", "°C")),
            Diagnostic("queued", "Backlog", Measurement(HealthTopic, "queued")),
            new("problem", "binary_sensor", "Problem", problem),
            new("zone", "sensor", "Zone",
                State(HealthTopic, "{{ value_json.get('zones', []) | join(', ') or 'None' }}")),
            new("odometer", "sensor", "Odometer", odometer),
            new("moving", "binary_sensor", "Moving", moving),
        ];
    }

    private Entity[] Controls()
    {
        const string Raim = "{{ 'None' if 'raim' not in value_json else 'off' if value_json.raim == 'off' else 'on' }}";
        return
        [
            Select("rate", "Rate", Value("rate"), "1", "10", "20"),
            Select("constellation", "Constellation", Value("constellation"), "both", "gps", "glonass"),
            Select("raim", "RAIM", Raim, "on", "off"),
            Select("protocol", "Protocol", Value("protocol"), "nvmx", "nmea"),
        ];
    }

    private Entity Select(string key, string label, string template, params string[] options)
    {
        JsonObject select = State(HealthTopic, template);
        select["entity_category"] = "config";
        select["command_topic"] = CommandTopic;
        select["command_template"] = key + " {{ value }}";
        select["qos"] = 1;
        select["options"] = new JsonArray([.. options.Select(option => (JsonNode)option)]);
        return new Entity(key, "select", label, select);
    }

    private sealed record Entity(string Key, string Platform, string? Label, JsonObject Options);
}
