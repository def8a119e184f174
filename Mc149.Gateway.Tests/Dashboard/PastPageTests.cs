namespace Mc149.Gateway.Tests.Dashboard;

/// <summary>The page on a stored day, with a spoofed stretch from 10:16:40 to 10:17:10.</summary>
public class PastPageTests : DashboardStation
{
    [Fact]
    public async Task A_day_or_a_range_is_drawn_and_the_slider_tells_where_the_gateway_was()
    {
        Tab tab = await OpenAsync();
        await tab.EnterAsync("#day", "2026-12-21");
        await tab.ShowsAsync("#track-note", "170 fixes");
        await tab.ShowsAsync("#track-note", "30 withheld");
        await tab.ShowsAsync("#track text", "claimed, not believed");
        await tab.ShowsAsync("#moment", "10:18:19 UTC · 35.01990");
        await tab.ShowsAsync("#csv[href*='from=2026-12-21T00']");

        await tab.Page.FocusAsync("#slider");
        await tab.Page.Keyboard.PressAsync("Home");
        await tab.Page.Keyboard.PressAsync("ArrowRight");
        await tab.ShowsAsync("#moment", "10:15:01 UTC · 35.00010");

        string[] scale = await tab.TextsAsync("#track .scale");
        await tab.Page.FocusAsync("#track");
        await tab.Page.Keyboard.TypeAsync("++");
        const string ScaleIsNew = "old => document.querySelector('#track .scale').textContent != old";
        await tab.Page.WaitForFunctionAsync(ScaleIsNew, scale[0]);

        await tab.EnterAsync("#from", "2026-12-21T10:15");
        await tab.EnterAsync("#to", "2026-12-21T10:16");
        await tab.ShowsAsync("#track-note", "60 fixes");
        await tab.Page.ReloadAsync();
        await tab.ShowsAsync("#moment", "10:15:59");

        await tab.EnterAsync("#day", "2026-12-20");
        await tab.ShowsAsync("#track text", "Nothing is stored");
        Assert.Empty(tab.Errors.All);
    }

    [Fact]
    public async Task The_timeline_gives_each_alarm_its_length_and_remedy_and_leads_to_the_claimed_place()
    {
        Tab tab = await OpenAsync();
        await tab.ShowsAsync("#timeline li", "spoofingfor 30 s");
        Assert.Contains("withheld", (await tab.TextsAsync("#timeline p"))[0], StringComparison.Ordinal);

        await tab.Page.ClickAsync("#timeline a");
        await tab.ShowsAsync("#moment.claimed", "10:16:40 UTC · withheld: it claimed 35.01000");

        User.Publish("mc149/b/event", EventAt(150, "raised", Markup));
        await tab.Page.ClickAsync("#timeline-all");
        await tab.ShowsAsync("#timeline li", count: 2);
        Assert.Equal([Markup, "spoofing"], await tab.TextsAsync("#timeline strong"));
        Assert.Empty(tab.Errors.All);
    }

    [Fact]
    public async Task Between_whole_seconds_the_slider_takes_the_nearest_position_believed_or_not()
    {
        static string FixBetweenSeconds(double second, double latitude) => new JsonObject
        {
            ["time"] = Wire.TimeOf(second),
            ["fix"] = "ok",
            ["lat"] = latitude,
            ["lon"] = 139,
        }.ToJsonString();

        Site site = ServeWith("mc149/a");
        User.Publish("mc149/a/position", FixBetweenSeconds(9.9, 35.1));
        User.Publish("mc149/a/event", EventAt(10, "raised", "spoofing"));
        User.Publish("mc149/a/position", ClaimAt(10));
        User.Publish("mc149/a/position", FixBetweenSeconds(20.1, 35.2));
        User.Publish("mc149/a/position", FixBetweenSeconds(20.9, 35.3));
        site.WaitFor("api/history?id=a", "\"fixes\":3");
        Tab tab = Own(await Tab.OpenAsync(site.Url));
        await tab.ShowsAsync("#timeline a");

        await tab.Page.ClickAsync("#timeline a");
        await tab.ShowsAsync("#moment", "10:15:10");
        string moment = Assert.Single(await tab.TextsAsync("#moment"));
        Assert.Contains("withheld: it claimed 35.01000", moment, StringComparison.Ordinal);

        await tab.Page.WaitForExpressionAsync("slider.max - slider.min > 10");
        await tab.Page.FocusAsync("#slider");
        await tab.Page.Keyboard.PressAsync("End");
        await tab.ShowsAsync("#moment", "10:15:21 UTC · 35.30000");
        await tab.Page.Keyboard.PressAsync("ArrowLeft");
        await tab.ShowsAsync("#moment", "10:15:20 UTC · 35.20000");
        await tab.Page.Keyboard.PressAsync("ArrowLeft");
        await tab.ShowsAsync("#moment", "10:15:19 UTC · withheld");
        Assert.Empty(tab.Errors.All);
    }

    [Fact]
    public async Task The_controls_make_a_real_gateway_metered_and_then_live()
    {
        Simulate();
        Run("--id", "a");
        Tab tab = Own(await Tab.OpenAsync(Serve().Url));
        await tab.ShowsAsync("button[name=metered][value=false][aria-pressed=true][aria-disabled=false]");

        await tab.Page.ClickAsync("button[name=metered][value=true]");
        await tab.ShowsAsync("button[name=metered][value=true][aria-pressed=true]");
        int mark = User.Mark;
        await tab.Page.ClickAsync("button[name=live][value='60']");
        await tab.ShowsAsync("button[name=live][value='60'][aria-pressed=true]");
        User.Wait("mc149/a/time", since: mark);
    }

    [Fact]
    public async Task A_metered_gateway_is_not_said_to_be_about_to_send_its_sky()
    {
        Simulate();
        Run("--id", "a", "--metered");
        Tab tab = Own(await Tab.OpenAsync(Serve().Url));

        await tab.ShowsAsync("#sky, #signals", "Not sent while metered", count: 2);
        Assert.Empty(tab.Errors.All);
    }

    [Fact]
    public async Task A_fault_of_the_history_is_shown_above_the_live_view()
    {
        Write("history/history.db", new string('x', 9000));
        Tab tab = Own(await Tab.OpenAsync(ServeWith("mc149/a").Url));
        User.Publish("mc149/a/health", Healthy);

        await tab.ShowsAsync("#history-notice:not([hidden])", "set aside");
        await tab.ShowsAsync("a.row[data-state=ok]");
    }

    private static string ClaimAt(double second)
    {
        var claimed = new JsonObject { ["lat"] = 35.01, ["lon"] = 139.01 + (second / 1e5) };
        var position = new JsonObject { ["time"] = Wire.TimeOf(second), ["fix"] = "suspect", ["claimed"] = claimed };
        return position.ToJsonString();
    }

    private async Task<Tab> OpenAsync()
    {
        Site site = ServeWith("mc149/a");
        Publish("mc149/a/position/backlog", 0, 100);
        User.Publish("mc149/a/event", EventAt(100, "raised", "spoofing"));
        for (int second = 100; second < 130; second++)
        {
            User.Publish("mc149/a/position", ClaimAt(second));
        }

        User.Publish("mc149/a/event", EventAt(130, "cleared", "spoofing"));
        Publish("mc149/a/position", 130, 200);
        site.WaitFor("api/history?id=a", "\"fixes\":170");
        Tab tab = Own(await Tab.OpenAsync(site.Url));
        await tab.ShowsAsync("#name", "a");
        return tab;
    }
}
