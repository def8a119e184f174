using System.Globalization;
using Mc149.Gateway.Tests.Dashboard;

namespace Mc149.Gateway.Tests.Forwarding;

public class TraccarTests : DashboardStation
{
    private HttpSink Traccar => field ??= Own(new HttpSink());

    [Fact]
    public void A_believed_fix_goes_once_in_knots_under_its_id_and_nothing_from_before_the_start_does()
    {
        const string Moving = """
            {"time":"2026-12-21T10:15:31.500Z","fix":"ok","lat":-1e-7,"lon":139.25,"altMSL":20,"speed":10,"track":90}
            """;
        string root = "mc149/" + Markup;
        User.Publish(root + "/position", Fix, retain: true);
        ServeWith(root, "--traccar", Traccar.Url + "?key=1");

        User.Publish(root + "/position", $$"""{"time":"{{Wire.TimeOf(1)}}","fix":"none"}""");
        User.Publish(root + "/position", Moving);
        Traccar.Taken.Wait(_ => true);
        User.Publish(root + "/position/backlog", Moving);
        User.Publish(root + "/position", FixAt(9));
        WaitFor(Markup, 9);

        Assert.Equal(2, Traccar.Taken.All.Length);
        Assert.Equal(
            $"key=1 id={Markup} timestamp=1797848131500 lat=-0.0000001 lon=139.25 speed=19.438 bearing=90 altitude=20",
            string.Join(' ', Traccar.Taken.All[0].Query.Select(pair => $"{pair.Key}={pair.Value}")));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Live_fixes_wait_for_the_backlog_that_health_has_announced(bool isBeforeDashboard)
    {
        const string Announcement = """{"state":"ok","queued":20}""";
        User.Publish("mc149/a/health", isBeforeDashboard ? Announcement : "", retain: true);
        Site site = ServeWith("mc149/a", "--traccar", Traccar.Url);

        User.Publish("mc149/a/health", isBeforeDashboard ? "" : Announcement);
        Publish("mc149/a/position", 20, 25);
        Publish("mc149/a/position/backlog", 0, 10);
        WaitFor("a", 9);
        site.WaitFor("metrics", "mc149_dashboard_forward_waiting{to=\"traccar\"} 5\n");
        Publish("mc149/a/position/backlog", 10, 20);
        WaitFor("a", 24);

        Assert.Equal(Enumerable.Range(0, 25), SecondsOf("a"));
    }

    [Fact]
    public async Task A_refused_gateway_holds_back_no_other_and_loses_nothing_over_a_power_cut()
    {
        Traccar.StatusFor = post => post.Query["id"] == "a" ? 400 : 200;
        User.Publish("mc149/a/status", "online", retain: true);
        Child dashboard = Launch("--traccar", Traccar.Url);
        Site site = SiteOf(dashboard);
        site.WaitFor("\"state\"");

        Publish("mc149/a/position", 0, 30);
        Publish("mc149/b/position", 0, 30);
        WaitFor("b", 29);
        site.WaitFor("metrics", "mc149_dashboard_forward_failing{to=\"traccar\",cause=\"http-400\"} 1");
        using (Tab tab = await Tab.OpenAsync(site.Url))
        {
            await tab.ShowsAsync("#forwarding li", "30 waiting");
            await tab.ShowsAsync("#forwarding li", "Traccar refuses a. Add it there");
        }

        dashboard.Stop(Child.Kill);
        Publish("mc149/a/position", 30, 40);
        Traccar.StatusFor = _ => 200;
        Launch("--traccar", Traccar.Url);
        WaitFor("a", 39);

        Assert.Equal(Enumerable.Range(0, 40), SecondsOf("a"));
        Assert.Equal(Enumerable.Range(0, 30), SecondsOf("b"));
    }

    private static int SecondOf(Post post) =>
        (int)((long.Parse(post.Query["timestamp"], CultureInfo.InvariantCulture) - MadeUpFleet.StartMs) / 1000);

    private IEnumerable<int> SecondsOf(string id) =>
        Traccar.Taken.All.Where(post => post.Query["id"] == id).Select(SecondOf);

    private void WaitFor(string id, int second) =>
        Traccar.Taken.Wait(post => post.Query["id"] == id && SecondOf(post) == second);
}
