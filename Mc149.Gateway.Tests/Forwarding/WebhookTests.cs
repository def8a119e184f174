using Mc149.Gateway.Tests.Dashboard;

namespace Mc149.Gateway.Tests.Forwarding;

public class WebhookTests : DashboardStation
{
    private HttpSink Chat => field ??= Own(new HttpSink());

    [Fact]
    public void Notices_wait_out_an_outage_and_a_restart_and_the_secret_is_never_shown()
    {
        const string Enter = """
            {"time":"2026-12-21T10:16:00.000Z","event":"enter","lat":1,"lon":2,"zone":"<!channel> @all","channel":"x"}
            """;
        string url = Chat.Url.Replace("//", "//me:sesame@", StringComparison.Ordinal) + "hooks/sesame?token=sesame";
        Chat.StatusFor = _ => 503;
        User.Publish("mc149/a/status", "online", retain: true);
        Child dashboard = Launch("--webhook", url);
        Site site = SiteOf(dashboard);
        site.WaitFor("\"state\"");

        User.Publish("mc149/a/event", EventAt(1, "raised", "no-fix"));
        User.Publish("mc149/a/event/travel", Enter);
        User.Publish("mc149/a/event/travel", Enter);
        string shown = site.WaitFor("api/fleet", "HTTP 503") + site.WaitFor("metrics", "waiting{to=\"webhook\"} 2");
        shown += dashboard.Stop().Errors;
        User.Publish("mc149/a/event", EventAt(40, "cleared", "no-fix"));
        Chat.StatusFor = _ => 200;
        Launch("--webhook", url);
        Chat.Taken.Wait(post => post.Json.Text("event") == "cleared");

        Post[] posts = Chat.Taken.All;
        Assert.DoesNotContain("sesame", shown, StringComparison.Ordinal);
        Assert.Equal(["raised", "enter", "cleared"], posts.Select(post => post.Json.Text("event")));
        Assert.Equal(("/hooks/sesame", "Basic bWU6c2VzYW1l"), (posts[0].Path, posts[0].Login));
        Assert.StartsWith("a: alarm no-fix. The receiver has no", posts[0].Json.Text("text"), StringComparison.Ordinal);
        JsonNode enter = posts[1].Json;
        Assert.Equal(("a", "<!channel> @all"), (enter.Text("gateway"), enter.Text("zone")));
        Assert.Null(enter["channel"]);
        Assert.Equal("a: it entered ‹!channel› ＠all at 2026-12-21 10:16:00 UTC.", enter.Text("text"));
    }

    [Fact]
    public void A_real_gateway_that_is_killed_is_told_of_as_silent_and_then_as_returned()
    {
        ServeWith("mc149/other", "--webhook", Chat.Url);
        RunOnline("--id", "mast", "--passive").Stop(Child.Kill);

        Chat.Taken.Wait(post => post.Json.Text("event") == "silent");
        Run("--id", "mast", "--passive");

        Assert.Equal("mast", Chat.Taken.Wait(post => post.Json.Text("event") == "returned").Json.Text("gateway"));
    }

    [Fact]
    public void A_notice_that_is_never_taken_is_given_up_and_counted()
    {
        Chat.StatusFor = post => post.Json.Text("alarm") == "odd" ? 400 : 200;
        Site site = ServeWith("mc149/a", "--webhook", Chat.Url);

        User.Publish("mc149/a/event", EventAt(1, "raised", "odd"));
        User.Publish("mc149/a/event", EventAt(2, "raised", "no-fix"));

        Chat.Taken.Wait(_ => true);
        site.WaitFor("metrics", "mc149_dashboard_forward_lost_total{to=\"webhook\"} 1");
    }
}
