using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Tests.Travel;

namespace Mc149.Gateway.Tests.Dashboard;

/// <summary>The clock's record and the trips, from the gateway to the page.</summary>
public class RecordPageTests : DashboardStation
{
    private const string Hour = "from=2026-12-21T10:15:00Z&to=2026-12-21T11:14:59.999Z";

    [Fact]
    public async Task The_report_never_counts_unmeasured_time_as_within_the_limit()
    {
        Site site = ServeWith("mc149/mast");
        foreach (int minute in Enumerable.Range(0, 50).Except([30, 31]).Append(3))
        {
            int paired = minute switch { 10 => 20, 11 or 12 => 0, 13 => 50, _ => 60 };
            var row = new JsonObject { ["time"] = Wire.TimeOf(60 * minute), ["seconds"] = 60, ["paired"] = paired };
            (row["minNs"], row["maxNs"], row["meanNs"], row["rmsNs"]) =
                (minute == 40 ? -200_000 : -900, 1100, minute % 2 * 100, 500);
            User.Publish("mc149/mast/time/stats", row.ToJsonString());
        }

        string[] csv = site.WaitFor($"api/time.csv?id=mast&{Hour}", "T11:04:00").Split('\n');
        JsonNode report = JsonNode.Parse(site.Get($"api/time?id=mast&{Hour}&limit=100000"))!;

        Assert.Equal((50, "2026-12-21T10:26:00.000Z,60,0,,,,"), (csv.Length, csv[12]));
        Assert.Equal([3600, 2710, 2650, -200_000], "seconds paired within worstNs".Split(' ').Select(report.Number));
        Assert.Equal(170, Assert.Single(report["holdovers"]!.AsArray())!.Number("seconds"));
        Assert.Equal(
            (60, 201_100), (report["stability"]![0]!.Number("tau"), report["stability"]![0]!.Number("mtieNs")));
        Assert.Equal(200 / Math.Sqrt(6), report["stability"]![0]!.Number("tdevNs"), 0.01);

        using Tab tab = await Tab.OpenAsync($"{site.Url}#id=mast&{Hour}");
        await tab.ShowsAsync("#record .holdover");
        await tab.Page.GoToAsync(
            await tab.Page.EvaluateExpressionAsync<string>("document.querySelector('#time-report').href"));
        await tab.ShowsAsync("#reports td");
        Assert.Contains("73.611% (2,650 s)", await tab.TextsAsync("#reports td"));
        await tab.ShowsAsync(".verdict", "Breached. The clock was not within 100 µs of UTC for up to 1\u00a0min");
        await tab.ShowsAsync("#reports .limit", count: 2);

        await tab.Page.GoToAsync($"{site.Url}report.html#from=2026-12-21&to=2026-12-21&limit=199990");
        await tab.ShowsAsync("#fleet header", "2026-12-22 00:00:00 UTC, against a limit of 199.99 µs");
        await tab.EnterAsync("#to", "2026-12-20T00:00");
        await tab.ShowsAsync("#note", "The period ends before it begins");
        Assert.Empty(await tab.TextsAsync("#reports section"));
        Assert.Empty(tab.Errors.All);
    }

    [Fact]
    public void The_record_outlasts_the_days_of_the_positions_by_five_years()
    {
        const long DayMs = 86_400_000;
        long steadyMs = 0;
        var settings = new HistorySettings(Folder) { SteadyMs = () => steadyMs };
        long nowMs = CoreRig.StartUnixNs / 1_000_000;
        HistoryEntry RowOf(int daysAgo) =>
            new ClockEntry("mast", new ClockRow(nowMs - (daysAgo * DayMs), 60, 0, 0, 0, 0, 0));
        using (var file = new HistoryFile(settings, nowMs))
        {
            file.Write([RowOf(1800), RowOf(1600), RowOf(0)], nowMs);
            steadyMs = 100 * DayMs;
            file.Tidy(nowMs + steadyMs);
        }

        using var reader = new HistoryReader(settings.Path);

        Assert.Equal([1600, 0],
            reader.Clock(reader.Find("mast")!.Value).Rows(Period.All).Select(row => (nowMs - row.UnixMs) / DayMs));
    }

    [Fact]
    public async Task Zones_that_are_desired_are_visited_listed_and_drawn_with_their_names_as_text()
    {
        const string Name = "=" + Markup;
        var van = new Van(new Random(1));
        van.Drive(100, 10);
        van.Rest(200);
        Site site = ServeWith("mc149");
        RunOnline("--passive");
        Assert.Contains(
            "only on the gateway itself", User.Ask("zones /etc/passwd").Text("message"), StringComparison.Ordinal);
        Result desire = Child.RunGateway("desire", "--broker", Broker.Url, "trips=on",
            "zones=" + Write("zones", ZoneTests.Circle(Name, van.At(500), 100)));
        Assert.True(desire.ExitCode == 0, desire.Errors);
        Send(Wire.Join(van.Fixes.Select(TravelTests.Nvmx)));

        Assert.Equal(1, User.Wait("mc149/event/travel", "trip-end").Qos);
        string[] csv = site.WaitFor($"api/trips.csv?{Hour}", "T10:16:40").Split('\n');
        Assert.StartsWith($",trip,{Wire.TimeOf(0)},{Wire.TimeOf(100)},100,99", csv[1], StringComparison.Ordinal);
        Assert.Contains(",\"'=<img src=x onerror=alert(1)>\"\"'&\\}\",", csv[2], StringComparison.Ordinal);
        using Tab tab = await Tab.OpenAsync(site.Url + "#id=");
        await tab.ShowsAsync("#journeys bdi", Name);
        await tab.ShowsAsync("#track text", Name);
        await tab.Page.ClickAsync("#journeys .trip a");
        await tab.ShowsAsync("#track-note", "101 fixes");
        Assert.Empty(tab.Errors.All);
    }
}
