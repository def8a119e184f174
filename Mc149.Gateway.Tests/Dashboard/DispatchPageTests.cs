using System.Globalization;
using Mc149.Gateway.Platform;

namespace Mc149.Gateway.Tests.Dashboard;

/// <summary>A van's days, as a dispatcher sees them.</summary>
public class DispatchPageTests : DashboardStation
{
    [Fact]
    public async Task A_day_runs_from_local_midnight_also_when_the_clocks_change_and_has_its_total()
    {
        Site site = ServeWith("mc149/van");
        User.Publish("mc149/van/health", """{"state":"ok","pps":"off","odometer":5,"moving":false,"period":900}""");
        Trip("2026-10-24T21:30:00Z", 1200, 7000);
        Trip("2026-10-24T22:10:00Z", 1800, 20_000);
        Trip("2026-10-25T22:20:00Z", 1500, 12_345);
        Travel("2026-10-25T08:00:00Z", "enter", "\"zone\":\"Yard\"");
        Travel("2026-10-25T10:29:00Z", "leave", "\"zone\":\"Yard\",\"seconds\":8940");
        site.WaitFor("api/trips.csv", "8940");
        Tab tab = Own(await Tab.OpenAsync("about:blank"));
        await tab.Page.EmulateTimezoneAsync("Europe/Berlin");
        await tab.Page.GoToAsync(site.Url + "#id=van");

        await tab.ShowsAsync("#travel .zone-name", "Europe/Berlin");
        await tab.ShowsAsync("#journeys .day", "32.3 km · 55 min on the move · first start 00:10 · last stop 23:45");
        await tab.ShowsAsync("#journeys .visit", "09:00 – 11:29Yard2 h 29 min");
        await tab.EnterAsync("#day", "2026-10-25");
        await tab.ShowsAsync("#csv[href*='from=2026-10-24T22%3A00'][href*='to=2026-10-25T22%3A59']");
        Assert.Null(await tab.Page.EvaluateExpressionAsync<object?>("document.querySelector('.pulse').offsetParent"));

        await tab.Page.SelectAsync("#zone", "utc");
        await tab.ShowsAsync("#journeys .day", "12.3 km · 25 min on the move · first start 22:20");
        await tab.Page.ClickAsync("#journeys .trip a");
        await tab.ShowsAsync("#range-note", "2026-10-25 22:20:00 to 22:45:00 UTC");
        await tab.EnterAsync("#to", "2026-10-25T20:00");
        await tab.ShowsAsync("#range-note", "must end after it begins");
        Assert.Empty(tab.Errors.All);
    }

    [Fact]
    public async Task A_trip_without_an_end_is_estimated_from_a_track_that_grows_and_stays_when_the_next_begins()
    {
        const string Day = "from=2026-12-21T00:00:00Z&to=2026-12-21T23:59:59.999Z";
        Site site = ServeWith("mc149/van");
        Travel(Wire.TimeOf(0), "trip-start");
        Publish("mc149/van/position/backlog", 0, 100);
        Tab tab = Own(await Tab.OpenAsync($"{site.Url}#id=van&{Day}"));
        await tab.ShowsAsync("#journeys .trip", "10:15 – ≈ 10:16estimate · 99 s · 1.1 km");

        Publish("mc149/van/position/backlog", 100, 200);
        await tab.ShowsAsync("#track-note", "200 fixes");
        Travel(Wire.TimeOf(7200), "trip-start");
        Travel(Wire.TimeOf(7300), "speeding", "\"seconds\":5,\"maxSpeed\":20,\"limit\":13.89");
        await tab.ShowsAsync("#journeys .trip", "end unknownestimate · 3 min · 2.2 km");

        string[] full = site.WaitFor($"api/trips.csv?{Day}&speeding=true", "speeding").Trim().Split('\n');
        string[] plain = site.Get($"api/trips.csv?{Day}").Trim().Split('\n');
        Assert.Equal($"van,trip,{Wire.TimeOf(0)},,,,,,35,139,,", plain[1]);
        Assert.Equal((3, plain[0] + ",unseen,limit,estimated"), (plain.Length, full[0]));
        Assert.EndsWith(",true", full[1], StringComparison.Ordinal);
        Assert.Equal($"van,speeding,{Wire.TimeOf(7300)},{Wire.TimeOf(7305)},5,,20,,35,139,,,,13.89,false", full[3]);
    }

    [Fact]
    public void On_a_thinned_track_a_moment_lies_between_its_neighbours_and_after_a_cut_it_was_last_seen()
    {
        Site site = ServeWith("mc149/van");
        Array.ForEach([0, 10, 20, 100, 700, 710], second => User.Publish("mc149/van/position/backlog", FixAt(second)));
        site.WaitFor("api/history?id=van", "\"fixes\":6");
        JsonNode Get(string route) => JsonNode.Parse(site.Get($"api/{route}&id=van"))!;

        JsonNode between = Get("moment?at=" + Wire.TimeOf(15));
        JsonNode piece = Get($"history?from={Wire.TimeOf(40)}&to={Wire.TimeOf(50)}");

        Assert.Equal(("between", 35.0015), (between.Text("kind"), between.Number("lat")));
        Assert.Equal("seen", Get("moment?at=" + Wire.TimeOf(300)).Text("kind"));
        Assert.Equal([35.004, 35.005], piece["track"]!.AsArray().Select(point => Math.Round((double)point![1]!, 6)));
    }

    [Fact]
    public async Task The_end_of_the_slider_stays_within_the_range_at_10_Hz()
    {
        Site site = ServeWith("mc149/van");
        foreach (double second in new[] { 58, 59.5, 59.9, 60.1 })
        {
            User.Publish("mc149/van/position", $$"""{"time":"{{Wire.TimeOf(second)}}","fix":"ok","lat":1,"lon":2}""");
        }

        site.WaitFor("api/history?id=van", "\"fixes\":4");
        Tab tab = Own(await Tab.OpenAsync(site.Url + "#id=van&from=2026-12-21T10:15Z&to=2026-12-21T10:15:59.999Z"));
        await tab.ShowsAsync("#moment", "10:15:59");
        await tab.Page.FocusAsync("#slider");
        await tab.Page.Keyboard.PressAsync("Home");
        await tab.ShowsAsync("#moment", "10:15:58");
        await tab.Page.Keyboard.PressAsync("End");

        await tab.ShowsAsync("#moment", "10:15:59");
        await tab.ShowsAsync("#csv[href*='from=2026-12-21T10%3A15']");
    }

    private void Trip(string start, int seconds, int metres)
    {
        Travel(start, "trip-start");
        DateTime end = DateTimeOffset.Parse(start, CultureInfo.InvariantCulture).UtcDateTime.AddSeconds(seconds);
        Travel(Dates.StampOf(end), "trip-end", $"\"seconds\":{seconds},\"distance\":{metres}");
    }

    private void Travel(string time, string name, string more = "\"x\":0") => User.Publish(
        "mc149/van/event/travel", $$"""{"time":"{{time}}","event":"{{name}}","lat":35,"lon":139,{{more}}}""");
}
