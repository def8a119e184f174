using System.Net;
using System.Net.Sockets;

namespace Mc149.Gateway.Tests.Dashboard;

/// <summary>The page when something else has failed.</summary>
public class TroubledPageTests : DashboardStation
{
    [Theory]
    [InlineData("/", "")]
    [InlineData("/fleet/", "proxy_set_header Host $host;")]
    public async Task Behind_nginx_it_works_and_a_502_is_named_in_a_line(string path, string header)
    {
        Child dashboard = Launch();
        Tab tab = Own(
            await Tab.OpenAsync(Nginx($"location {path} {{ proxy_pass {SiteOf(dashboard).Url}; {header} }}") + path));
        Simulate();
        Run("--id", "a");

        // The page still shifts while the gateway starts, so a click by the mouse could miss.
        await tab.ShowsAsync("a.row[data-state=ok]");
        await tab.ShowsAsync("button[name=rate][aria-disabled=false]");
        await tab.Page.FocusAsync("button[name=rate][value='10']");
        await tab.Page.Keyboard.PressAsync("Enter");
        await tab.ShowsAsync("#reply", "Rate 10 Hz: ok");
        await tab.ShowsAsync("button[name=rate][value='10'][aria-pressed=true]");
        User.Ask("rate 1", "mc149/a");
        await tab.ShowsAsync("#reply", "A change is sent at once.");
        dashboard.Stop();

        await tab.ShowsAsync("#outage", "A proxy in front of the dashboard answers 502");
        await tab.ShowsAsync("a.row[data-state=stale]");
    }

    [Fact]
    public async Task Tiles_that_hang_behind_the_pages_own_proxy_hold_up_no_command()
    {
        var deaf = new TcpListener(IPAddress.Loopback, 0);
        Own(deaf).Start(100);
        int port = Mosquitto.FreePort();
        Site site = Serve("--tiles", $"http://127.0.0.1:{port}/t/{{z}}/{{x}}/{{y}}.png");
        string url = Nginx(
            $"location / {{ proxy_pass {site.Url}; }} location /t/ {{ proxy_pass http://{deaf.LocalEndpoint}; }}",
            port);
        Simulate();
        Run("--id", "a");
        Tab tab = Own(await Tab.OpenAsync(url));

        await tab.ShowsAsync("#track image[href], #map image[href]", count: 2);
        await tab.Page.ClickAsync("button[name=rate][value='10']");

        await tab.ShowsAsync("#reply", "Rate 10 Hz: ok");
    }

    [Fact]
    public async Task Where_a_tile_server_stops_a_coarser_tile_shows()
    {
        TileServer tiles = Own(new TileServer { Has = path => string.CompareOrdinal(path, "/18") < 0 });
        User.Publish("mc149/a/position", Fix, retain: true);

        Tab tab = Own(await Tab.OpenAsync(Serve("--tiles", tiles.Url + "{z}/{x}/{y}{r}.png").Url));

        await tab.ShowsAsync("#track image[href$='/17/116235/51694.png']:not(.absent)");
        Assert.Empty(await tab.TextsAsync("#track image[href*='/19/']:not(.absent)"));
    }

    [Fact]
    public async Task The_address_holds_the_gateway_the_range_and_the_moment_and_Back_returns()
    {
        Site site = ServeWith("mc149/b");
        Publish("mc149/b/position", 0, 50);
        Tab tab = Own(await Tab.OpenAsync(site.Url));
        await tab.ShowsAsync("#name", "b");
        User.Publish("mc149/a/status", "offline");
        await tab.ShowsAsync("#rows li:first-child a[data-id=a]");
        await tab.Page.ReloadAsync();
        await tab.ShowsAsync("#name", "b");

        await tab.Page.GoToAsync(
            site.Url + "#id=b&from=2026-12-21T00:00Z&to=2026-12-22T00:00Z&at=2026-12-21T10:15:07Z");
        await tab.ShowsAsync("#moment", "10:15:07 UTC · 35.00070° N, 139.00000° E");
        await tab.Page.ClickAsync("a.row[data-id=a]");
        await tab.ShowsAsync("#name", "a");
        await tab.Page.GoBackAsync();
        await tab.ShowsAsync("#scrub:not([hidden]) #moment", "10:15:07");

        User.Publish("mc149/b/status", "", retain: true);
        await tab.ShowsAsync("#alarms", "It was retired");
        await tab.ShowsAsync("#track-note", "50 fixes");
        Assert.Empty(tab.Errors.All);
    }

    [Fact]
    public async Task A_range_between_two_reports_of_a_parked_van_shows_where_it_stood()
    {
        Site site = ServeWith("mc149/a");
        User.Publish("mc149/a/position", Fix);
        User.Publish("mc149/a/position", Fix.Replace("10:15", "10:30", StringComparison.Ordinal));
        site.WaitFor("api/history?id=a", "\"fixes\":2");

        Tab tab = Own(
            await Tab.OpenAsync(site.Url + "#id=a&from=2026-12-21T10:20Z&to=2026-12-21T10:25Z&at=2026-12-21T10:22Z"));

        await tab.ShowsAsync("#track-note", "It stood here");
        await tab.ShowsAsync("#moment", "139.25000° E, where it stood");
    }

    [Fact]
    public async Task What_the_broker_drops_is_said_on_the_page_in_the_log_and_in_a_metric_and_the_track_breaks()
    {
        string url = Own(new Mosquitto(Folder, "max_queued_messages 20")).Url;
        User = new Observer(new Uri(url).Port);
        User.Publish("mc149/a/status", "online", retain: true);
        Child dashboard = Launch("--broker", url);
        SiteOf(dashboard).WaitFor("\"state\"");
        dashboard.Stop();
        Publish("mc149/a/position", 0, 200);

        dashboard = Launch("--broker", url);
        Site site = SiteOf(dashboard);
        site.WaitFor("35.0019");
        Publish("mc149/a/position", 200, 210);

        dashboard.WaitForLog("has a hole");
        site.WaitFor("metrics", "mc149_dashboard_holes_total 1");
        Tab tab = Own(
            await Tab.OpenAsync(
                site.Url + "#id=a&from=2026-12-21T00:00Z&to=2026-12-22T00:00Z&at=2026-12-21T10:16:30Z"));
        await tab.ShowsAsync("#history-notice", "has a hole");
        await tab.ShowsAsync("#timeline li", "hole");
        await tab.ShowsAsync("#moment", "no position");
        Assert.InRange(site.Get("api/track.gpx?id=a&from=2026-12-21").Split("<trkseg>").Length - 1, 2, 3);
    }

    [Fact]
    public async Task A_hidden_tab_counts_trouble_in_its_title_and_marks_its_data_as_old_when_it_returns()
    {
        const string SetHidden = """
            hidden => {
              Object.defineProperty(document, 'hidden', { value: hidden, configurable: true });
              document.dispatchEvent(new Event('visibilitychange'));
              return link.textContent + document.querySelectorAll('a.row[data-state=ok]').length;
            }
            """;
        Tab tab = Own(await Tab.OpenAsync(ServeWith("mc149/a").Url));
        Array.ForEach(["a", "b"], id => User.Publish($"mc149/{id}/health", Healthy));
        await tab.ShowsAsync("a.row[data-state=ok]", count: 2);

        await tab.Page.EvaluateFunctionAsync(SetHidden, true);
        User.Publish("mc149/a/status", "offline");

        await tab.ShowsAsync("title", "(1) MC149");
        Assert.Equal("Connecting0", await tab.Page.EvaluateFunctionAsync<string>(SetHidden, false));
    }

    [Fact]
    public async Task A_wrong_site_is_found_on_the_page_and_corrected_with_desire()
    {
        Simulate("--still");
        Run("--id", "a", "--site", "55.9,37.5");
        Tab tab = Own(await Tab.OpenAsync(Serve().Url));
        await tab.ShowsAsync("#alarms", "off-site");

        await tab.Page.ClickAsync("button[name=doctor]");
        await tab.ShowsAsync("#diagnosis[open] td", "the receiver is at 55.806");
        User.Publish("mc149/a/cmd/desired", """{"revision":1,"site":"north"}""", retain: true);
        await tab.ShowsAsync("a.row .alarms", "settings lag");
        await tab.ShowsAsync("#alarms", "It has rejected revision 1: site must be");
        await tab.ShowsAsync("#reply", "Checks that fail: site");
        Result desire =
            Child.RunGateway("desire", "--broker", Broker.Url, "--watch=0", "--id=a", "site=55.8064,37.5418");

        Assert.Equal(0, desire.ExitCode);
        await tab.ShowsAsync("a.row[data-state=ok]");
        await tab.ShowsAsync("#identity", "revision 2");
        Assert.Empty(tab.Errors.All);
    }

    private string Nginx(string locations, int port = 0)
    {
        if (port == 0)
        {
            port = Mosquitto.FreePort();
        }

        string config = Write("nginx.conf", $$"""
            daemon off; master_process off; pid {{PathOf("nginx.pid")}}; error_log stderr notice; events { }
            http {
              access_log off; client_body_temp_path {{Folder}}; proxy_temp_path {{Folder}};
              fastcgi_temp_path {{Folder}}; uwsgi_temp_path {{Folder}}; scgi_temp_path {{Folder}};
              server { listen 127.0.0.1:{{port}}; {{locations}} }
            }
            """);
        Own(new Child(Needs.Tool("nginx"), "-e", "stderr", "-c", config)).WaitForLog("getrlimit");
        return $"http://127.0.0.1:{port}";
    }
}
