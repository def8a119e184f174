namespace Mc149.Gateway.Service;

/// <summary>Answers the commands config, log and doctor, within a limit of size.</summary>
internal sealed class Diagnosis(GatewaySettings settings, LogFile logFile, RunningChecks checks)
{
    public void Answer(SettingValues asked, GatewayCore core, long mostBytes, JsonObject reply)
    {
        var lists = new List<JsonNode>();
        if (asked.Has(HostSettings.DoctorQuery))
        {
            AddList("checks", checks.Run(core));
        }

        if (asked.Has(HostSettings.ConfigQuery))
        {
            AddList("config", ShownSettings.Of(core.Settings, settings));
        }

        if (asked.Has(HostSettings.LogQuery))
        {
            IEnumerable<string> lines = logFile.Last((int)asked[HostSettings.LogQuery]);
            AddList("lines", new JsonArray([.. lines.Select(line => (JsonNode)line)]));
        }

        // The oldest lines go first, and the checks last.
        long excess = reply.Utf8().Length - mostBytes;
        foreach (JsonNode list in Enumerable.Reverse(lists))
        {
            while (excess > 0 && RemoveOne(list) is { } bytes)
            {
                reply["cut"] = true;
                excess -= bytes;
            }
        }

        void AddList(string key, JsonNode list)
        {
            reply[key] = list;
            lists.Add(list);
        }
    }

    // Gives the bytes that are saved, or null if the list is empty.
    private static int? RemoveOne(JsonNode list)
    {
        if (list is JsonArray { Count: > 0 } items)
        {
            int bytes = items[0]!.Utf8().Length;
            items.RemoveAt(0);
            return bytes;
        }

        if (list is JsonObject { Count: > 0 } config)
        {
            (string name, JsonNode? entry) = config.OrderBy(one => (string?)one.Value!["from"] != "default").First();
            config.Remove(name);
            return name.Length + entry!.Utf8().Length;
        }

        return null;
    }
}
