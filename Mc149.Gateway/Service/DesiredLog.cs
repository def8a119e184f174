namespace Mc149.Gateway.Service;

/// <summary>Logs the replies to desired settings, since no one may be there to hear them.</summary>
internal static class DesiredLog
{
    public static void Note(ReadOnlySpan<byte> reply, Log log)
    {
        bool isFleets = reply.StartsWith("{\"id\":\"fleet-desired\""u8);
        if (!isFleets && !reply.StartsWith("{\"id\":\"desired\""u8))
        {
            return;
        }

        JsonNode json = JsonNode.Parse(reply)!;
        string revision = json["revision"] is { } number ? $"revision {number}" : "a document";
        string whose = isFleets ? "the fleet's" : "its own";
        string outcome = (bool)json["ok"]! ? "taken" : "rejected";
        log.Say($"{revision} of {whose} desired settings is {outcome}: {json["message"]}");
    }
}
