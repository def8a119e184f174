using System.Buffers;
using System.Text.Json;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Dashboard;
using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Dashboard.Views;

namespace Mc149.Gateway.Tests.Dashboard;

public class FleetTests
{
    private const string Healthy = """{"state":"ok"}""";

    private readonly Fleet fleet = new(maxGateways: 3, historyPoints: 5);
    private long nowMs = 1000;

    public FleetTests() => fleet.Connected(hasLostSession: false, nowMs);

    private string MetricsText => Encoding.UTF8.GetString(Metrics.Render(fleet, nowMs).Span);

    [Theory]
    [InlineData("a/position", "not json")]
    [InlineData("a/position", "[1]")]
    [InlineData("a/position", "null")]
    [InlineData("a/position", """{"fix":"ok"}""")]
    [InlineData("a/position", """{"fix":"ok","lat":91,"lon":0}""")]
    [InlineData("a/position", """{"fix":"ok","lat":1e999,"lon":0}""")]
    [InlineData("a/position", """{"fix":"ok","lat":"1","lon":0}""")]
    [InlineData("a/position", """{"fix":"none","time":"<b>"}""")]
    [InlineData("a/health", """{"state":"<b>"}""")]
    [InlineData("a/health", """{"state":"ok","alarms":"no-fix"}""")]
    [InlineData("a/health", """{"state":"ok","alarms":[null]}""")]
    [InlineData("a/health", """{"state":"ok","host":"\ud800"}""")]
    [InlineData("a/health", """{"state":"ok","x":[[[[[[[[[[]]]]]]]]]]}""")]
    [InlineData("a/time", """{"time":"2026-12-21T10:15:30.000Z","ppsOffsetNs":9223372036854775808}""")]
    [InlineData("a/sky", """{"sats":[7]}""")]
    [InlineData("a/status", "asleep")]
    [InlineData("/status", "online")]
    [InlineData("cmd/status", "online")]
    public void A_malformed_message_is_counted_and_makes_no_gateway(string topic, string payload)
    {
        Hear(topic, payload);

        Assert.Equal(1, fleet.Malformed);
        Assert.Empty(fleet.Gateways);
    }

    [Fact]
    public void The_probe_of_doctor_makes_no_gateway()
    {
        Hear("position", Encoding.UTF8.GetString(DoctorProbe.Payload));
        Hear("a/position", """{"fix":"none"}""");

        Assert.Equal("a", Assert.Single(fleet.Gateways).Id);
    }

    [Fact]
    public void A_gateway_that_left_before_the_dashboard_began_is_dated_by_its_last_message()
    {
        Hear("position", At(second: 7), isRetained: true);
        Hear("status", "offline", isRetained: true);

        Assert.Equal(7000, FirstRow().Number("lastTimeMs"));
    }

    [Fact]
    public void Retained_messages_give_the_last_known_place_but_no_sign_of_life()
    {
        Hear("status", "online", isRetained: true);
        Hear("health", Healthy, isRetained: true);
        Hear("position", At(second: 1), isRetained: true);

        Assert.Equal(
            """{"id":"","state":"stale","standing":"stale","lat":1,"lon":2,"alarms":[]}""",
            FirstRow().ToJsonString());
        Assert.Contains("mc149_up{gateway=\"\"} 0\n", MetricsText, StringComparison.Ordinal);

        Hear("time", """{"time":"2016-12-31T23:59:60.000Z"}""");
        Assert.Equal(("ok", null), (fleet.Find("")!.State, fleet.Find("")!.Position));
    }

    [Fact]
    public void What_the_broker_kept_fills_the_track_but_is_no_sign_of_life()
    {
        var catchUp = new ResumedSessionFilter();
        catchUp.Begin(isResumed: true, nowMs: 0);
        Hear("a/health", Healthy, Freshness.Kept);
        Array.ForEach([1, 2], second => Hear("a/position", At(second), Freshness.Kept));

        GatewayRecord gateway = fleet.Find("a")!;
        Assert.Equal(("stale", 2), (gateway.State, gateway.Track.Points.Count));
        Assert.Equal(2.0, gateway.Place!.Value.LatitudeDegrees);
        int[] arrivalsMs = [10, 200, 1200, 1210];
        Assert.Equal([true, true, false, false], arrivalsMs.Select(ms => catchUp.IsOld(isRetained: false, ms)));
    }

    [Fact]
    public void A_silent_gateway_turns_stale_and_its_measurements_leave_the_metrics()
    {
        Hear("a/health", Healthy);
        Hear("a/position", At(second: 1));
        Assert.Contains("mc149_fix{gateway=\"a\"} 1\n", MetricsText, StringComparison.Ordinal);

        fleet.Age(nowMs += GatewayRecord.StaleAfterMs + 1000);

        Assert.Contains("mc149_state{gateway=\"a\",state=\"stale\"} 1\n", MetricsText, StringComparison.Ordinal);
        Assert.Contains("mc149_last_message_age_seconds{gateway=\"a\"} 31\n", MetricsText, StringComparison.Ordinal);
        Assert.DoesNotContain("mc149_fix{", MetricsText, StringComparison.Ordinal);
    }

    [Fact]
    public void A_metered_gateway_is_judged_by_the_period_that_it_states()
    {
        const string Metered = """{"state":"ok","alarms":[],"period":900,"tolerance":10}""";
        string StateAfter(long seconds)
        {
            fleet.Age(nowMs += 1000 * seconds);
            return $"{fleet.Find("a")!.State} {fleet.Find("a")!.Position?.Fix}".Trim();
        }

        Hear("a/health", Metered, isRetained: true);
        Assert.Equal(["unknown", "stale"], [StateAfter(900), StateAfter(60)]);
        Hear("a/health", Metered);
        Hear("a/position", At(second: 1));
        Assert.Contains("mc149_health_period_seconds{gateway=\"a\"} 900\n", MetricsText, StringComparison.Ordinal);
        Assert.Equal(["ok ok", "ok", "stale"], [StateAfter(900), StateAfter(1800), StateAfter(1)]);
    }

    [Fact]
    public void A_position_stays_current_for_the_gateways_own_interval()
    {
        Hear("a/position", At(second: 1));
        nowMs += 59_000;
        Hear("a/health", """{"state":"ok","interval":60}""");
        Assert.NotNull(fleet.Find("a")!.Position);

        nowMs += 20_000;
        Hear("a/health", """{"state":"ok","interval":60}""");
        Assert.Null(fleet.Find("a")!.Position);
    }

    [Fact]
    public void A_backlog_fills_the_track_but_does_not_move_the_gateway()
    {
        var view = new FleetView(fleet, "a");
        Hear("a/position", At(second: 1));
        Hear("a/position", At(second: 9));
        Changes(view);
        Array.ForEach([3, 3, 4, 5, 6, 2], second => Hear("a/position/backlog", At(second)));

        JsonNode detail = Changes(view)["detail"]!;
        Assert.Equal(9, (int)detail["place"]!["lat"]!);
        Assert.Equal([3, 4, 5, 6, 9], LatitudesIn(detail));
    }

    [Fact]
    public void A_track_keeps_its_newest_seconds_and_a_reader_gets_only_what_is_new()
    {
        var view = new FleetView(fleet, "a");
        Hear("b/health", Healthy);
        Array.ForEach([1, 2, 3, 4, 5, 6, 7, 7, 7], second => Hear("a/position", At(second)));
        Assert.Equal([3, 4, 5, 6, 7], LatitudesIn(Changes(view)["detail"]!));

        Hear("a/position", At(second: 8));
        JsonNode changes = Changes(view);
        Assert.Equal("a", (string?)Assert.Single(changes["gateways"]!.AsArray())!["id"]);
        Assert.Equal("""{"count":5,"points":[[8000,8,2]]}""", changes["detail"]!["track"]!.ToJsonString());
    }

    [Fact]
    public void An_offset_keeps_all_its_64_bits()
    {
        Hear("a/time", """{"time":"2026-12-21T10:15:30.000Z","ppsOffsetNs":-1797848130000012345}""");

        Assert.Equal("-1797848130000012345", (string?)FirstRow()["ppsOffsetNs"]);
    }

    [Fact]
    public void A_full_fleet_makes_room_only_by_dropping_a_gateway_that_is_long_gone()
    {
        Array.ForEach(["a", "b", "c", "d"], id => Hear(id + "/health", Healthy));
        fleet.Age(nowMs);
        Hear("d/health", Healthy);
        Assert.Equal(2, fleet.Overflow);

        fleet.Age(nowMs += 7_200_000);
        Array.ForEach(["a", "c", "d", "e"], id => Hear(id + "/health", Healthy));
        Assert.Equal(["a", "c", "d"], fleet.Gateways.Select(gateway => gateway.Id).Order());
    }

    [Fact]
    public void Clearing_its_status_retires_a_gateway_from_open_pages()
    {
        var view = new FleetView(fleet, null);
        Hear("a/status", "offline");
        Changes(view);
        Hear("a/status", "");
        Hear("a/health", "");

        const string Empty = """{"broker":true,"skipped":0,"overflow":0,"whole":true,"gateways":[]}""";
        Assert.Equal(Empty, Changes(view).ToJsonString());
    }

    [Theory]
    [InlineData(",\"last\":true")]
    [InlineData("")]
    public void A_place_that_is_published_again_is_only_the_last_known(string mark)
    {
        const string NoFix = """{"state":"degraded","alarms":["no-fix"],"period":900,"tolerance":10}""";
        Hear("a/position", At(second: 1));
        Hear("a/position", """{"time":"1970-01-01T00:00:05.000Z","fix":"none"}""");
        fleet.Disconnected(nowMs);
        fleet.Connected(hasLostSession: true, nowMs);

        Hear("a/health", NoFix);
        Hear("a/position", At(second: 1)[..^1] + mark + "}");

        Assert.Equal((null, 1), (FirstRow().Text("fix"), FirstRow().Number("lat")));
        Assert.DoesNotContain("mc149_latitude_degrees{", MetricsText, StringComparison.Ordinal);
    }

    [Fact]
    public void After_the_broker_was_away_a_gateway_is_stale_until_it_is_heard()
    {
        const string Metered = """{"state":"ok","period":900}""";
        Hear("a/health", Metered);
        fleet.Disconnected(nowMs);
        fleet.Connected(hasLostSession: false, nowMs += 5000);
        Hear("a/status", "online", isRetained: true);
        Hear("a/health", Metered, isRetained: true);
        Assert.Equal("stale", fleet.Find("a")!.State);

        Hear("a/health", Metered);
        Assert.Equal("ok", fleet.Find("a")!.State);
    }

    [Fact]
    public void A_fix_does_not_outlast_its_run_and_a_newer_one_from_the_backlog_is_the_last_known()
    {
        Hear("a/health", """{"state":"ok","run":"1","tolerance":10}""");
        Hear("a/position", At(second: 1));
        Hear("a/health", """{"state":"ok","run":"2","tolerance":10}""");
        Hear("a/position/backlog", At(second: 7));

        Assert.Equal((null, 7), (FirstRow().Text("fix"), FirstRow().Number("lat")));
    }

    [Theory]
    [InlineData("\"odometer\":900,\"moving\":true", 0.1, "parked")]
    [InlineData("\"moving\":true", 0.1, "parked")]
    [InlineData("\"odometer\":900,\"moving\":false,\"time\":\"1970-01-01T00:04:00Z\"", 3, "parked")]
    [InlineData("\"odometer\":900,\"moving\":true,\"alarms\":[\"no-fix\"]", 3, "parked")]
    [InlineData("\"odometer\":900,\"moving\":true,\"alarms\":[\"no-fix\"]", 14, "offline")]
    [InlineData("\"odometer\":900,\"moving\":true", 3, "offline")]
    [InlineData("\"odometer\":900,\"moving\":true", 14, "offline")]
    [InlineData("\"odometer\":900,\"moving\":false,\"time\":\"1970-01-01T00:00:00Z\"", 14, "offline")]
    [InlineData("\"odometer\":0,\"moving\":false", 0, "offline")]
    [InlineData("\"moving\":false", 0, "offline")]
    [InlineData("\"rate\":1", 0, "offline")]
    public void Only_a_vehicle_that_goes_offline_at_rest_is_parked(string health, double speed, string standing)
    {
        Hear("a/health", $$"""{"state":"ok",{{health}}}""");
        Hear("a/position", At(second: 1)[..^1] + $",\"speed\":{speed}}}");
        Hear("a/status", "offline");

        Assert.Equal(("offline", standing), (FirstRow().Text("state"), FirstRow().Text("standing")));
        string metric = $"mc149_parked{{gateway=\"a\"}} {(standing == "parked" ? 1 : 0)}\n";
        Assert.Contains(metric, MetricsText, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("\"fleetRevision\":2", "ok", null)]
    [InlineData("\"fleetRevision\":1", "lags", "It lacks fleet revision 2. If that lasts, check")]
    [InlineData("\"fleetRevision\":3", "lags", "It has fleet revision 3, and the broker only 2.")]
    [InlineData("\"fleetRevision\":2,\"fleetRevertedFrom\":5", "lags", "It has gone back from fleet revision 5 to 2.")]
    [InlineData("\"fleetRejected\":{\"revision\":2,\"message\":\"no\"}", "lags", "It has rejected fleet")]
    public void A_gateway_that_lags_is_not_ok_and_its_cause_is_told(string health, string standing, string? lag)
    {
        Hear("cmd/desired", """{"revision":2}""", isRetained: true);
        Hear("a/health", $$"""{"state":"ok","version":"0.4.0",{{health}}}""");

        Assert.Equal(standing, FirstRow().Text("standing"));
        Assert.Equal(lag, FirstRow().Text("lag")?[..lag!.Length]);
    }

    [Fact]
    public void A_gateway_of_the_release_before_shows_its_rejection_and_its_going_back_too()
    {
        Hear("a/health", """{"state":"ok","version":"0.3.0","revision":2}""");
        Hear("a/cmd/desired", """{"revision":3}""");
        Hear("a/reply", """{"id":"desired","ok":false,"error":"refused","message":"it is passive","revision":3}""");
        Hear("a/health", """{"state":"ok","version":"0.3.0","revision":2}""");
        Assert.Equal("It has rejected revision 3: it is passive.", FirstRow().Text("lag"));

        Hear("a/cmd/desired", """{"revision":1}""");
        Hear("a/health", """{"state":"ok","version":"0.3.0","revision":1}""");
        Assert.StartsWith("It has gone back from revision 2 to 1", FirstRow().Text("lag"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("00:05:00", 400, "[]", "ok")]
    [InlineData("00:05:00", 100, "[]", null)]
    [InlineData("00:20:00", 2000, "[]", null)]
    [InlineData("00:05:00", 400, "[\"off-site\"]", null)]
    public void Under_a_tolerance_a_live_health_vouches_for_the_last_fix_of_its_run(
        string time, int uptime, string alarms, string? fix)
    {
        Hear("a/position", At(second: 1), isRetained: true);
        Hear("a/health", $$"""
            {"time":"1970-01-01T{{time}}Z","state":"ok","alarms":{{alarms}},"uptime":{{uptime}},"tolerance":10}
            """);

        Assert.Equal(fix, FirstRow().Text("fix"));
    }

    [Theory]
    [InlineData("a", 1, 0)]
    [InlineData("a", 5, 1)]
    [InlineData("a b c", 1, 1)]
    public void A_gap_is_a_hole_only_if_the_dashboard_stalled_or_others_have_one_too(
        string ids, int turnSeconds, int holes)
    {
        foreach (int second in new[] { 1, 2, 3, 20 })
        {
            fleet.Losses.NoteTurn(nowMs += 1000 * turnSeconds);
            Array.ForEach(ids.Split(' '), id => Hear(id + "/position", At(second)));
        }

        Assert.Equal(holes, fleet.Losses.Holes);
    }

    private static string At(int second) =>
        $$"""{"time":"1970-01-01T00:00:{{second:00}}.000Z","fix":"ok","lat":{{second}},"lon":2}""";

    private static IEnumerable<int> LatitudesIn(JsonNode detail) =>
        detail["track"]!["points"]!.AsArray().Select(point => (int)point![1]!);

    private void Hear(string topic, string payload, bool isRetained = false) =>
        Hear(topic, payload, isRetained ? Freshness.Retained : Freshness.Live);

    private void Hear(string topic, string payload, Freshness freshness)
    {
        var feed = new FleetFeed(fleet, "mc149", (_, _) => { });
        var bytes = new ReadOnlySequence<byte>(Encoding.UTF8.GetBytes(payload));
        feed.Take("mc149/" + topic, bytes, new Arrival(freshness, nowMs, 0));
    }

    private JsonNode FirstRow() => Changes(new FleetView(fleet, null))["gateways"]![0]!;

    private JsonNode Changes(FleetView view)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
        {
            view.WriteChanges(json, nowMs);
        }

        return JsonNode.Parse(buffer.WrittenSpan)!;
    }
}
