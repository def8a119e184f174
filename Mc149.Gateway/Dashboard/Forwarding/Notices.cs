using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Forwarding;

/// <summary>The bodies of the webhook: an event's own keys, the gateway, and a line for people.</summary>
internal static class Notices
{
    private const string Flapping = " It keeps changing, so its end is told only once that lasts.";
    private const double KmhPerMetrePerSecond = 3.6;

    // Only these are handed on: with others, such as "channel" or "blocks", a sender could steer a chat service.
    private static readonly string[] EventKeys =
        ["time", "alarm", "evidence", "zone", "lat", "lon", "distance", "unseen", "seconds", "maxSpeed", "limit"];

    /// <param name="gateway">Its id.</param>
    /// <param name="report">The rise or fall.</param>
    /// <param name="payload">Null if that was found in health.</param>
    /// <param name="isFlapping">See <see cref="NoticeState"/>.</param>
    public static string OfAlarm(string gateway, EventReport report, byte[]? payload, bool isFlapping)
    {
        JsonObject body = BodyOf(payload, report.UnixMs, report.IsRaised ? "raised" : "cleared");
        body["alarm"] = report.Alarm;
        if (!report.IsRaised)
        {
            return Finish(body, gateway, $"{EscapeForChat(report.Alarm)} is over.");
        }

        string remedy = Array.Find(Alarm.All, alarm => alarm.Name == report.Alarm)?.Remedy ?? "See the gateway's log.";
        string flapping = isFlapping ? Flapping : "";
        return Finish(body, gateway, $"alarm {EscapeForChat(report.Alarm)}. {remedy}{flapping}");
    }

    public static string OfSilence(string gateway, bool isSilent, bool isFlapping, long nowUnixMs)
    {
        string words = isSilent
            ? "it is silent. Check its power, its network and its service." + (isFlapping ? Flapping : "")
            : "it is heard again.";
        return Finish(BodyOf(null, nowUnixMs, isSilent ? "silent" : "returned"), gateway, words);
    }

    public static string OfBroker(bool isLost, long nowUnixMs)
    {
        JsonObject body = BodyOf(null, nowUnixMs, isLost ? "broker-lost" : "broker-returned");
        body["gateway"] = null;
        body["text"] = isLost
            ? "The dashboard has lost its broker, so no gateway is watched. Check the broker and the network."
            : "The dashboard has its broker again.";
        return body.Text();
    }

    public static string OfTravel(string gateway, TravelReport travel, byte[]? payload)
    {
        string zone = EscapeForChat(travel.Zone);
        double? kmh = KmhPerMetrePerSecond * travel.MostMetresPerSecond;
        string words = travel.Event switch
        {
            "trip-start" => "a trip began",
            "trip-end" => $"a trip of {travel.Metres / 1000:0.0} km and {travel.Seconds / 60:0} min ended",
            "enter" => $"it entered {zone}",
            "leave" => $"it left {zone}",
            _ => $"speeding for {travel.Seconds:0} s, up to {kmh:0} km/h,{(zone == "" ? "" : " in " + zone)}",
        };
        string moment = Dates.StampOf(travel.UnixMs)[..19].Replace('T', ' ');
        return Finish(BodyOf(payload, travel.UnixMs, travel.Event), gateway, $"{words} at {moment} UTC.");
    }

    // Chat services take these for the marks of a mention or a link.
    private static string EscapeForChat(string name) => Log.OneLine(name)
        .Replace('<', '‹')
        .Replace('>', '›')
        .Replace('@', '＠')
        .Replace("](", "] (", StringComparison.Ordinal);

    private static JsonObject BodyOf(byte[]? payload, long unixMs, string kind)
    {
        var body = new JsonObject { ["time"] = Dates.StampOf(unixMs), ["event"] = kind };
        using var document = JsonDocument.Parse(payload ?? "{}"u8.ToArray());
        foreach (string key in EventKeys)
        {
            if (document.RootElement.TryGetProperty(key, out JsonElement value) && CopyIfValid(value) is { } copy)
            {
                body[key] = copy;
            }
        }

        return body;
    }

    private static JsonNode? CopyIfValid(JsonElement value)
    {
        try
        {
            var copy = JsonNode.Parse(value.GetRawText());
            return copy?.Text() == null ? null : copy;
        }
        catch (Exception failure) when (JsonText.IsMalformed(failure))
        {
            return null;
        }
    }

    private static string Finish(JsonObject body, string gateway, string words)
    {
        body["gateway"] = gateway;
        body["text"] = $"{(gateway == "" ? "The gateway" : EscapeForChat(gateway))}: {words}";
        return body.Text();
    }
}
