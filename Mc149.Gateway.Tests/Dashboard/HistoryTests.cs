using System.Net;

namespace Mc149.Gateway.Tests.Dashboard;

public class HistoryTests : DashboardStation
{
    private const string Export = "api/track.csv?id=a&from=2026-12-21&to=2026-12-21";

    [Fact]
    public void Positions_from_before_a_kill_from_the_downtime_and_from_a_backlog_are_each_exported_once()
    {
        Child dashboard = LaunchSubscribed();
        Publish("mc149/a/position", 0, 100);

        // These reach the process, which dies before it can commit them.
        dashboard.Signal(Child.Freeze);
        Publish("mc149/a/position", 100, 150);
        dashboard.Stop(Child.Kill);
        Publish("mc149/a/position", 150, 300);
        Site site = Serve();
        Publish("mc149/a/position", 400, 450);
        Publish("mc149/a/position/backlog", 250, 420);
        Publish("mc149/a/position", 450, 451);

        Assert.Equal(Enumerable.Range(0, 451).Select(TimeOf), TimesIn(site.WaitFor(Export, TimeOf(450))));
    }

    [Fact]
    public void A_gateway_is_remembered_without_retained_messages_until_it_is_retired()
    {
        Child dashboard = LaunchSubscribed();
        User.Publish("mc149/b/health", """{"state":"degraded","alarms":["no-fix"],"host":"shed"}""");
        User.Publish("mc149/b/position", Fix);
        SiteOf(dashboard).WaitFor("api/track.csv?id=b&from=2026-01-01", "139.25");
        dashboard.Stop(Child.Kill);

        dashboard = Launch();
        Site site = SiteOf(dashboard);
        JsonNode row = JsonNode.Parse(site.Get("api/fleet"))!["gateways"]!.AsArray().Single(g => g!.Text("id") == "b")!;
        Assert.Equal(("stale", "shed", 35.5), (row.Text("state"), row.Text("host"), row.Number("lat")));

        User.Publish("mc149/b/status", "", retain: true);
        Publish("mc149/a/position", 0, 1);
        site.WaitFor(Export, TimeOf(0));
        dashboard.Stop();
        Assert.DoesNotContain("shed", Serve().Get("api/fleet"), StringComparison.Ordinal);
    }

    [Fact]
    public void A_range_is_read_in_any_usual_spelling_and_a_wrong_one_is_named()
    {
        Site site = ServeWith("mc149/a");
        Publish("mc149/a/position", 0, 70);
        site.WaitFor(Export, TimeOf(69));
        string[] ranges =
        [
            "from=2026-12-21T10:15:58Z&to=2026-12-21T10:16:00Z",
            "from=2026-12-21t10:15:57.5z&to=2026-12-21 10:16",
            "from=2026-12-21T13:15:58+03:00&to=2026-12-21T05:16:00-05:00",
        ];

        Assert.All(ranges, range => Assert.Equal(
            [TimeOf(58), TimeOf(59), TimeOf(60)], TimesIn(site.Get("api/track.csv?id=a&" + range))));
        Assert.Equal(3, site.Get("api/track.gpx?id=a&" + ranges[0]).Split("<trkpt").Length - 1);
        Assert.Equal(3, JsonNode.Parse(site.Get("api/track.geojson?id=a&" + ranges[0]))!["features"]!.AsArray().Count);
        Assert.Empty(TimesIn(site.Get("api/track.csv?id=a&to=2026-12-20")));
        Assert.Contains("from must be", site.Ask("api/track.csv?id=a&from=noon").Text, StringComparison.Ordinal);
        Assert.Equal(HttpStatusCode.BadRequest, site.Ask("api/track.csv?id=a&from=2026-12-22&to=2026-12-21").Status);
        Assert.Equal(HttpStatusCode.NotFound, site.Ask("api/track.csv?id=nobody&from=2026-12-21").Status);
    }

    [Fact]
    public void A_name_that_looks_like_a_formula_stays_text_in_CSV()
    {
        const string Name = "=cmd|\"x\",y";
        Site site = ServeWith("mc149/" + Name);
        Publish($"mc149/{Name}/position", 0, 1);

        string csv = site.WaitFor($"api/track.csv?from=2026-12-21&id={Uri.EscapeDataString(Name)}", TimeOf(0));
        Assert.EndsWith(",\"'=cmd|\"\"x\"\",y\"\n", csv, StringComparison.Ordinal);
    }

    [Fact]
    public void A_corrupt_file_is_set_aside_and_named_and_a_new_history_begins()
    {
        string rubbish = new('x', 9000);
        Write("history/history.db", rubbish);
        Site site = ServeWith("mc149/a");
        Publish("mc149/a/position", 0, 3);

        Assert.Equal(3, TimesIn(site.WaitFor(Export, TimeOf(2))).Length);
        Assert.Contains("history.db.corrupt-1", site.Get("api/fleet"), StringComparison.Ordinal);
        Assert.Equal(rubbish, File.ReadAllText(PathOf("history/history.db.corrupt-1")));
    }

    [Fact]
    public void On_a_full_disk_the_live_view_goes_on_and_nothing_is_lost_once_there_is_room()
    {
        (_, Site site, string filler) = ServeOnFullDisk("exec \"$@\"");

        Publish("mc149/a/position", 0, 1000);
        site.WaitFor("cannot be written");
        Publish("mc149/a/position", 1000, 1001);
        site.WaitFor("\"lat\":35.1,");
        File.Delete(filler);

        Assert.Equal(Enumerable.Range(0, 1001).Select(TimeOf), TimesIn(site.WaitFor(Export, TimeOf(1000))));
        site.WaitFor("metrics", "mc149_dashboard_history_writing 1");
    }

    [Theory]
    [InlineData("-TERM")]
    [InlineData("-KILL")]
    public void What_waits_on_a_full_disk_outlasts_a_stop_or_a_crash(string signal)
    {
        const string RunAndCopy = """
            "$@" &
            echo $! > "$0.pid"
            wait
            cp -r "$0" "$0.copy"
            """;
        (Child shell, Site site, _) = ServeOnFullDisk(RunAndCopy);
        Publish("mc149/a/position", 0, 1001);
        site.WaitFor("cannot be written");
        site.WaitFor("\"lat\":35.1,");

        Child.Run("kill", signal, File.ReadAllText(PathOf("small.pid")).Trim());
        shell.Finish();

        Site again = Serve("--state-dir", PathOf("small.copy"));
        Assert.Equal(Enumerable.Range(0, 1001).Select(TimeOf), TimesIn(again.WaitFor(Export, TimeOf(1000))));
    }

    [Fact]
    public void A_second_dashboard_on_one_folder_shows_the_fleet_and_leaves_the_first_its_session()
    {
        Site first = ServeWith("mc149/a");
        Site second = Serve();
        second.WaitFor("\"state\"");
        Publish("mc149/a/position", 0, 5);

        second.WaitFor("\"lat\":35.0004");
        Assert.Contains("its own --state-dir", second.Get("api/fleet"), StringComparison.Ordinal);
        Assert.Equal(5, TimesIn(first.WaitFor(Export, TimeOf(4))).Length);
    }

    private static string TimeOf(int second) => Wire.TimeOf(second);

    private static string[] TimesIn(string csv) =>
        [.. csv.Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1).Select(line => line.Split(',')[0])];

    private Child LaunchSubscribed()
    {
        User.Publish("mc149/a/status", "online", retain: true);
        Child dashboard = Launch();
        SiteOf(dashboard).WaitFor("\"state\"");
        return dashboard;
    }

    // The script gets the folder as $0, and the dashboard's command as its arguments.
    private (Child Shell, Site Site, string Filler) ServeOnFullDisk(string script)
    {
        string folder = Directory.CreateDirectory(PathOf("small")).FullName;
        User.Publish("mc149/a/status", "online", retain: true);
        Child shell = Own(new Child(
        [
            .. Needs.MountNamespace(), "sh", "-c", "mount -t tmpfs -o size=16m full \"$0\" || exit\n" + script, folder,
            .. Child.Mc149, "dashboard", "--broker", Broker.Url, "--listen", "127.0.0.1:0", "--state-dir", folder,
        ]));
        Site site = SiteOf(shell);
        site.WaitFor("\"state\"");
        string filler = $"/proc/{shell.Id}/root{folder}/filler";
        Assert.Throws<IOException>(() => File.WriteAllBytes(filler, new byte[17 << 20]));
        return (shell, site, filler);
    }
}
