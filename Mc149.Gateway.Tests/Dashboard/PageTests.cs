namespace Mc149.Gateway.Tests.Dashboard;

public class PageTests : DashboardStation
{
    [Fact]
    public async Task The_demo_fills_the_page_which_changes_a_rate_and_sees_a_gateway_stop()
    {
        int port = Mosquitto.FreePort();
        Site site = Own(new Site(Demo(port).Output.Wait(_ => true)));
        User = new Observer(port);
        Tab tab = Own(await Tab.OpenAsync(site.Url));
        await tab.ShowsAsync("a.row[data-state=ok] .offset", "µs", 3);
        await tab.Page.ClickAsync("a[data-id=van-1]");
        await tab.ShowsAsync("#name", "van-1");
        await tab.ShowsAsync("#track .route, #track .rule, #pulse .trace", count: 3);
        await tab.ShowsAsync("#sky .satellite, #signals .satellite", count: 20);

        await tab.Page.FocusAsync("button[name=rate][value='10']");
        await tab.Page.Keyboard.PressAsync("Enter");
        await tab.ShowsAsync("#reply", "Rate 10 Hz: ok");
        await tab.ShowsAsync("button[aria-pressed=true]", "10 Hz");
        User.Wait("mc149/van-1/position", ".100Z");
        IEnumerable<string> topics = User.Messages.All.Select(message => message.Topic);
        Assert.Equal(["mc149/van-1/cmd"], topics.Where(topic => topic.EndsWith("/cmd", StringComparison.Ordinal)));

        await tab.Page.ClickAsync("a[data-id=mast-2]");
        await tab.ShowsAsync("#track text", "CEP");

        _ = Port;
        string broker = $"mqtt://127.0.0.1:{port}";
        Child extra = Own(Child.Gateway(
            "run", "--id", "yard", "--port", PathOf("tty"), "--broker", broker, "--state-dir", PathOf("state")));
        await tab.ShowsAsync("li:first-child > a[data-id=yard] .alarms", "no-data");
        await tab.Page.ClickAsync("a[data-id=yard]");
        await tab.ShowsAsync("#alarms li", "Check the module's power");
        extra.Stop(Child.Kill);
        await tab.ShowsAsync("a[data-id=yard] .state", "offline");

        Assert.Empty(tab.Errors.All);
        Assert.All(tab.Requests.All, url => Assert.StartsWith(site.Url, url, StringComparison.Ordinal));
    }

    [Fact]
    public async Task The_page_recovers_from_a_restart_of_the_broker_and_of_the_dashboard()
    {
        int port = Mosquitto.FreePort();
        string[] words = ["--broker", $"mqtt://127.0.0.1:{port}", "--listen", $"127.0.0.1:{Mosquitto.FreePort()}"];
        Child demo = Demo(port);
        Child dashboard = Launch(words);
        Tab tab = Own(await Tab.OpenAsync(Own(new Site(dashboard.WaitForLog("http://"))).Url));
        await tab.ShowsAsync("a.row[data-state=ok]", count: 3);

        demo.Signal(Child.Terminate);
        await tab.ShowsAsync("#outage", "cannot reach its broker");
        await tab.ShowsAsync("a.row:is([data-state=offline], [data-state=stale])", count: 3);
        demo.Finish();
        Demo(port);
        await tab.ShowsAsync("a.row[data-state=ok]", count: 3);
        await tab.ShowsAsync("#outage[hidden]");
        Assert.Empty(tab.Errors.All);

        Assert.Equal(0, dashboard.Stop().ExitCode);
        await tab.ShowsAsync(".cut-off #link", "Disconnected");
        Launch(words);
        await tab.ShowsAsync("body:not(.cut-off) a.row[data-state=ok]", count: 3);
    }

    [Fact]
    public async Task Markup_stays_text_on_a_phone_and_a_read_only_page_has_no_controls()
    {
        Site site = ServeWith("mc149/" + Markup, "--read-only");
        var alarms = new JsonArray(Markup, "__proto__");
        var health = new JsonObject { ["state"] = "degraded", ["host"] = Markup, ["alarms"] = alarms };
        User.Publish($"mc149/{Markup}/health", health.ToJsonString());
        User.Publish($"mc149/{Markup}/sky", """{"sats":[{"id":"<img x>","el":10,"az":20,"snr":30}]}""");
        const string YearsOut = """{"time":"1970-01-01T00:00:00.000Z","ppsOffsetNs":-1797848130000012345}""";
        User.Publish($"mc149/{Markup}/time", YearsOut);
        Tab tab = Own(await Tab.OpenAsync(site.Url, widthPixels: 360));
        await tab.ShowsAsync("#sky text", "<img x>");
        await tab.ShowsAsync("#pulse text", "−12.34 µs");

        Assert.Equal([Markup, Markup, Markup, "__proto__"], await tab.TextsAsync("a.row .name, #name, #alarms strong"));
        Assert.Empty(await tab.TextsAsync("main img, button"));
        Assert.Equal(360, await tab.Page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"));
        Assert.Empty(tab.Errors.All);
    }

    [Fact]
    public async Task A_browser_signs_in_with_the_token_and_asks_the_named_server_for_the_right_tile()
    {
        TileServer tiles = Own(new TileServer());
        User.Publish("mc149/a/position", Fix, retain: true);
        Site site = Serve("--token", "sesame", "--tiles", tiles.Url + "{z}/{x}/{y}.png");
        Tab tab = Own(await Tab.OpenAsync(site.Url.Replace("//", "//me:sesame@", StringComparison.Ordinal)));

        await tab.ShowsAsync("a.row[data-state=stale] .age", "retained");
        await tab.ShowsAsync("#readings .old", "last known place");
        tiles.Asked.Wait(path => path == "/19/464941/206777.png");
    }

    [Fact]
    public async Task A_thousand_gateways_each_get_a_row_with_the_troubled_one_first()
    {
        const string Troubled = """{"state":"degraded","alarms":["no-fix"]}""";
        Site site = ServeWith("mc149/gw-0");
        Tab tab = Own(await Tab.OpenAsync(site.Url));
        for (int index = 0; index < 1000; index++)
        {
            User.Publish($"mc149/gw-{index}/health", index == 777 ? Troubled : Healthy);
        }

        await tab.ShowsAsync("#tally .state", "999 ok");
        IEnumerable<int> order = Enumerable.Range(0, 1000).OrderBy(index => index != 777);
        Assert.Equal(order.Select(index => $"gw-{index}"), await tab.TextsAsync("a.row .name"));

        await tab.Page.TypeAsync("#filter", "no-fix");
        Assert.Equal(["gw-777"], await tab.TextsAsync("li:not([hidden]) .name"));
        User.Publish("mc149/gw-777/health", Healthy);
        await tab.ShowsAsync("#rows li:nth-child(778) .name", "gw-777");
        Assert.Empty(tab.Errors.All);
    }

    private Child Demo(int brokerPort)
    {
        string[] words = ["demo", "--gateways", "3", "--broker-port", $"{brokerPort}", "--listen", "127.0.0.1:0"];
        Child demo = Own(Child.Gateway(words));
        demo.Output.Wait(_ => true);
        return demo;
    }
}
