using System.Xml.Linq;

namespace Mc149.Gateway.Tests.Dashboard;

public class ExportTests : DashboardStation
{
    [Fact]
    public void Promtool_accepts_the_metrics_of_a_real_gateway_beside_hostile_ones()
    {
        string promtool = Needs.Tool("promtool");
        Site site = ServeWith("mc149/" + Markup);
        var alarms = new JsonArray("a\nforged 1", Markup, Markup);
        var health = new JsonObject { ["state"] = "degraded", ["alarms"] = alarms };
        User.Publish($"mc149/{Markup}/health", health.ToJsonString());
        User.Publish("mc149/big/position", new string('[', 1 << 20));
        User.Publish("mc149/bad/position", "{");
        Simulate();
        Run();
        site.WaitFor("\"fix\":\"ok\"");
        string metrics = site.Get("metrics");

        using var check = new Child(promtool, "check", "metrics");
        check.Input.Write(Encoding.UTF8.GetBytes(metrics));
        check.Input.Close();
        Result result = check.Finish();
        Assert.True(result.ExitCode == 0, result.Errors);
        string[] lines = metrics.Split('\n');
        Assert.Contains("mc149_fix{gateway=\"\"} 1", lines);
        Assert.Contains("mc149_dashboard_skipped_messages_total{reason=\"oversized\"} 1", lines);
        Assert.Contains("mc149_dashboard_skipped_messages_total{reason=\"malformed\"} 1", lines);
        Assert.Contains("""mc149_up{gateway="<img src=x onerror=alert(1)>\"'&\\}"} 1""", lines);
        Assert.Equal(2, lines.Count(line => line.StartsWith("mc149_alarm{gateway=\"<", StringComparison.Ordinal)));
        Assert.DoesNotContain(lines, line => line.StartsWith("forged", StringComparison.Ordinal));
    }

    [Fact]
    public void The_example_alerts_are_valid_and_use_only_metrics_that_exist()
    {
        string path = Path.Combine(Needs.Root, "packaging", "examples", "prometheus-alerts.yml");
        Result result = Child.Run(Needs.Tool("promtool"), "check", "rules", path);
        string metrics = Serve().Get("metrics");

        Assert.True(result.ExitCode == 0, result.Errors);
        string[] words = File.ReadAllText(path).Split([' ', '(', ')', '{', '[']);
        string[] names = [.. words.Where(word => word.StartsWith("mc149_", StringComparison.Ordinal))];
        Assert.NotEmpty(names);
        Assert.All(names, name => Assert.Contains($"# TYPE {name} ", metrics, StringComparison.Ordinal));
    }

    [Fact]
    public void The_example_alerts_call_a_silent_mast_critical_and_not_a_parked_van()
    {
        string rules = Path.Combine(Needs.Root, "packaging", "examples", "prometheus-alerts.yml");
        string cases = Write("cases.yml", $$"""
            rule_files: [{{rules}}]
            tests:
              - input_series:
                  - { series: 'mc149_dashboard_broker_connected{job="mc149"}', values: 1x10 }
                  - { series: 'mc149_up{job="mc149",gateway="van"}', values: 0x10 }
                  - { series: 'mc149_parked{job="mc149",gateway="van"}', values: 1x10 }
                  - { series: 'mc149_up{job="mc149",gateway="mast"}', values: 0x10 }
                  - { series: 'mc149_parked{job="mc149",gateway="mast"}', values: 0x10 }
                interval: 1m
                promql_expr_test:
                  - expr: count by (gateway) (ALERTS{severity="critical"})
                    eval_time: 5m
                    exp_samples: [{ labels: '{gateway="mast"}', value: 1 }]
            """);

        Result result = Child.Run(Needs.Tool("promtool"), "test", "rules", cases);

        Assert.True(result.ExitCode == 0, result.Errors + string.Join('\n', result.Output));
    }

    [Fact]
    public void A_track_downloads_with_its_name_as_text_and_nothing_but_checked_numbers()
    {
        const string Odd =
            """{"time":"2026-12-21T10:15:31.000Z","fix":"ok","lat":1e-7,"lon":-1,"sats":5,"extra":"<script>"}""";
        string gpsbabel = Needs.Tool("gpsbabel");
        Site site = ServeWith("mc149/" + Markup);
        User.Publish($"mc149/{Markup}/position", Fix);
        User.Publish($"mc149/{Markup}/position", Odd);
        site.WaitFor("\"sats\":5");
        string gpx = site.Get("api/track.gpx?id=" + Uri.EscapeDataString(Markup));
        JsonNode geoJson = JsonNode.Parse(site.Get("api/track.geojson?id=" + Uri.EscapeDataString(Markup)))!;

        XElement[] elements = [.. XDocument.Parse(gpx).Descendants()];
        Assert.Equal(Markup, elements.Single(element => element.Name.LocalName == "name").Value);
        IEnumerable<string> latitudes = elements.Select(element => element.Attribute("lat")?.Value).OfType<string>();
        Assert.Equal(["35.5", "0.0000001"], latitudes);
        Result babel = Child.Run(gpsbabel, "-t", "-i", "gpx", "-f", Write("track.gpx", gpx), "-o", "unicsv", "-F", "-");
        Assert.Contains(babel.Output, line => line.StartsWith("1,35.500000,139.250000", StringComparison.Ordinal));
        Assert.Equal(Markup, (string?)geoJson["name"]);
        Assert.Equal("[139.25,35.5,57.59]", geoJson["features"]![0]!["geometry"]!["coordinates"]!.ToJsonString());
        Assert.DoesNotContain("script", geoJson.ToJsonString(), StringComparison.Ordinal);
    }
}
