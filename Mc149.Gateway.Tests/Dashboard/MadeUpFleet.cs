using System.Buffers;
using Mc149.Gateway.Dashboard;
using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Platform;

namespace Mc149.Gateway.Tests.Dashboard;

/// <summary>
/// One made-up gateway and its broker before the dashboard's decisions, with no I/O. Times are seconds.
/// </summary>
internal sealed class MadeUpFleet
{
    public static readonly long StartMs = CoreRig.StartUnixNs / 1_000_000;

    private readonly FleetFeed feed;
    private readonly GatewayRow row = new(1, "a");
    private readonly TimelineRules rules;
    private readonly List<EventEntry> events = [];
    private readonly List<(string Topic, string Payload)> kept = [];
    private readonly Dictionary<string, string> retained = [];
    private int run;
    private int bootSecond;
    private int healthSecond;
    private string? lastFix;

    public MadeUpFleet(bool isMetered)
    {
        IsMetered = isMetered;
        feed = new FleetFeed(Fleet, "mc149", (_, _) => { });
        rules = new TimelineRules(row, []);
        Fleet.Connected(hasLostSession: false, 0);
    }

    public Fleet Fleet { get; } = new(10, 100);

    public GatewayRecord Gateway => Fleet.Find("a")!;

    public bool IsMetered { get; }

    public int Second { get; private set; }

    public bool IsRunning { get; private set; }

    public bool HasFix { get; set; } = true;

    /// <summary>How far the receiver's date is off.</summary>
    public long FalseMs { get; set; }

    public List<string> Alarms { get; } = [];

    /// <summary>What the broker keeps for a dashboard that is away.</summary>
    public int QueueLength { get; set; } = int.MaxValue;

    public Episode[] Episodes => [.. Episode.Pair(events)];

    private string Time => Dates.StampOf(StartMs + FalseMs + (1000L * Second));

    public void Boot()
    {
        IsRunning = true;
        bootSecond = Second;
        run++;
        Alarms.Clear();
        Connect();
    }

    public void CutPower(bool withWill)
    {
        IsRunning = false;
        if (withWill)
        {
            Publish("status", "offline");
        }
    }

    public void Run(int seconds)
    {
        for (int end = Second + seconds; Second < end;)
        {
            Second++;
            if (IsRunning && (!IsMetered || Second % 100 == 0))
            {
                SendPosition();
            }

            if (IsRunning && Second - healthSecond >= (IsMetered ? 900 : 10))
            {
                SendHealth();
            }

            Fleet.Age(1000L * Second);
        }
    }

    public void SetAlarm(string alarm, bool isUp)
    {
        Alarms.Remove(alarm);
        Alarms.AddRange(isUp ? [alarm] : []);
        Publish("event", $$"""{"time":"{{Time}}","event":"{{(isUp ? "raised" : "cleared")}}","alarm":"{{alarm}}"}""");
        SendHealth();
    }

    public void Away() => Fleet.Disconnected(1000L * Second);

    /// <summary>The dashboard connects again.</summary>
    public void Return(bool hasLostSession = false)
    {
        Fleet.Connected(hasLostSession, 1000L * Second);
        kept.Take(hasLostSession ? 0 : QueueLength).ToList()
            .ForEach(one => Deliver(one.Topic, one.Payload, Freshness.Kept));
        retained.ToList().ForEach(one => Deliver(one.Key, one.Value, Freshness.Retained));
        kept.Clear();
    }

    public void RestartBroker(bool hasPersistence)
    {
        Away();
        if (!hasPersistence)
        {
            retained.Clear();
        }

        Return(hasLostSession: !hasPersistence);
        if (IsRunning)
        {
            Connect();
        }
    }

    public void Publish(string topic, string payload)
    {
        if (topic is "status" or "health" || payload.Contains("\"lat\"", StringComparison.Ordinal))
        {
            retained[topic] = payload;
        }

        if (Fleet.HasBroker)
        {
            Deliver(topic, payload, Freshness.Live);
        }
        else
        {
            kept.Add((topic, payload));
        }
    }

    public void SendPosition()
    {
        string rest = FalseMs != 0
            ? "\"suspect\",\"reason\":\"spoofing\""
            : HasFix ? "\"ok\",\"lat\":1,\"lon\":2" : "\"none\"";
        string payload = $$"""{"time":"{{Time}}","fix":{{rest}}}""";
        if (HasFix && FalseMs == 0)
        {
            lastFix = payload;
        }

        Publish("position", payload);
    }

    // As 0.2.0 does it, with no mark on the place that it publishes again.
    private void Connect()
    {
        Publish("status", "online");
        SendHealth();
        if (lastFix != null)
        {
            Publish("position", lastFix);
        }
    }

    private void SendHealth()
    {
        healthSecond = Second;
        Publish("health", new JsonObject
        {
            ["time"] = Time,
            ["run"] = $"{run}",
            ["state"] = Alarms.Count == 0 ? "ok" : "degraded",
            ["alarms"] = new JsonArray([.. Alarms.Select(alarm => (JsonNode)alarm)]),
            ["uptime"] = Second - bootSecond,
            ["period"] = IsMetered ? 900 : 10,
            ["metered"] = IsMetered,
            ["tolerance"] = IsMetered ? 10 : 0,
        }.ToJsonString());
    }

    private void Deliver(string topic, string payload, Freshness freshness)
    {
        long nowUnixMs = StartMs + (1000L * Second);
        var bytes = new ReadOnlySequence<byte>(Encoding.UTF8.GetBytes(payload));
        if (feed.Take("mc149/a/" + topic, bytes, new Arrival(freshness, 1000L * Second, nowUnixMs)) is { } entry)
        {
            if (entry is PositionEntry position)
            {
                row.File(position, nowUnixMs);
            }

            events.AddRange(rules.Take(entry, nowUnixMs).Select(report => new EventEntry("a", report)));
        }
    }
}
