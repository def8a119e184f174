using Mc149.Gateway.Platform;
using Mc149.Gateway.Tests.Dashboard;

namespace Mc149.Gateway.Tests.Operating;

public class ListAndRetireTests : OperatorStation
{
    [Fact]
    public void The_list_has_the_troubled_first_and_judges_a_retained_health_by_its_time()
    {
        static string Metered(int minutesAgo, string more) =>
            $"\"time\":\"{Dates.StampOf(DateTime.UtcNow.AddMinutes(-minutesAgo))}\",\"period\":900,{more}";
        const string Sound = "\"state\":\"ok\",\"fleetRevision\":2";
        User.Publish("mc149/cmd/desired", """{"revision":2}""", retain: true);
        StartGateway("real");
        Retain("van-10", "online", Metered(5, Sound));
        Retain("van-9", "online", Metered(5, Sound));
        Retain("ghost", "online", Metered(50, Sound));
        Retain("behind", "online", Metered(5, "\"state\":\"ok\",\"fleetRevision\":1"));
        Retain("blind", "online", Metered(5, "\"state\":\"degraded\",\"alarms\":[\"no-fix\"],\"fleetRevision\":2"));
        Retain("home", "offline", Metered(5, Sound + ",\"odometer\":5,\"moving\":false"));
        Retain("mast", "offline", Metered(5, Sound));

        JsonNode[] rows = Operate("list", "--json").Json;
        string[] lines = Operate("list").Output;

        Assert.Equal(
            "mast offline, ghost stale, blind degraded, behind lags, home parked, real ok, van-9 ok, van-10 ok",
            string.Join(", ", rows.Select(row => $"{row.Text("id")} {row.Text("standing")}")));
        Assert.Matches(@"^blind +degraded +0\.4\.0 +- +2 +\d+ min +no-fix$", lines[3]);
        Assert.Contains("It lacks fleet revision 2", lines[4], StringComparison.Ordinal);
    }

    [Fact]
    public void A_user_who_may_read_nothing_is_told_so_and_an_empty_fleet_is_no_error()
    {
        Result empty = Operate("list", "--timeout", "3");
        Retain("van", "online");
        Result denied = Child.RunGateway("list", "--timeout", "3", "--broker", UrlOf("stranger"));

        Assert.Equal((0, 1), (empty.ExitCode, denied.ExitCode));
        Assert.Contains("access list", denied.Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("list")]
    [InlineData("retire a")]
    [InlineData("desire --undo")]
    public void Without_a_broker_each_says_so_and_fails(string words)
    {
        Result result = Child.RunGateway([.. words.Split(' '), "--broker", Nowhere]);

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("refused", result.Errors, StringComparison.OrdinalIgnoreCase);
    }

    [Theory]
    [InlineData("5")]
    [InlineData("3.1.1")]
    public void A_gateway_is_retired_only_once_it_is_offline_and_its_history_stays(string version)
    {
        Site site = Serve();
        Child gateway = StartGateway("van", "--home-assistant");
        Operate("desire", "--watch", "0", "--id", "van", "zones=" + Write("z", Travel.MadeUpZones.Circles(25, "z")));
        site.WaitFor("api/history?id=van", "\"fixes\"");
        User.Wait("mc149/van/config/zones");

        Result online = Operate("retire", "--mqtt-version", version, "van");
        gateway.Stop();
        Result offline = Operate("retire", "--mqtt-version", version, "van");

        Assert.Equal((1, 0), (online.ExitCode, offline.ExitCode));
        Assert.Contains("is online", online.Errors, StringComparison.Ordinal);
        site.WaitFor("api/fleet", "\"gateways\":[]");
        Assert.Contains(",55.8", site.Get("api/track.csv?id=van&from=2020-01-01"), StringComparison.Ordinal);
        AssertNothingIsRetained("homeassistant/#");
        AssertNothingIsRetained();
    }

    [Fact]
    public void Under_an_older_access_list_the_settings_stay_and_what_is_left_is_named()
    {
        Edit = line => line == "topic write mc149/+/health" ? "" : line;
        Retain("a", "offline");
        User.Publish("mc149/a/cmd/desired", """{"revision":1}""", retain: true);

        Result result = Operate("retire", "a");

        Assert.Equal(1, result.ExitCode);
        Assert.Contains(
            "Still retained: mc149/a/cmd/desired, mc149/a/health, mc149/a/status",
            result.Errors,
            StringComparison.Ordinal);
    }

    [Fact]
    public void A_document_that_the_access_list_hides_is_neither_written_over_nor_called_cleared()
    {
        Edit = line => line == "topic read mc149/#" ? "topic read mc149/+/+" : line;
        Retain("van", "offline", "\"state\":\"ok\",\"revision\":1");
        User.Publish("mc149/van/cmd/desired", """{"revision":1,"tolerance":5}""", retain: true);
        User.Wait("mc149/van/cmd/desired");

        Result desired = Operate("desire", "--id", "van", "interval=2");
        Result retired = Operate("retire", "--timeout", "3", "van");

        Assert.Equal((1, 0, 1), (desired.ExitCode, desired.Output.Length, retired.ExitCode));
        Assert.Contains("but not read it", desired.Errors, StringComparison.Ordinal);
        Assert.Contains("access list", retired.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void The_root_of_another_fleet_is_not_retired()
    {
        User.Publish("mc149/north/n/status", "online", retain: true);
        User.Publish("mc149/north/cmd/desired", """{"revision":1}""", retain: true);
        User.Wait("mc149/north/cmd/desired");

        Result result = Child.RunGateway("retire", "north", "--broker", UrlOf("operator"));

        Assert.Equal((1, 0), (result.ExitCode, result.Output.Length));
        Assert.Contains("root of a fleet", result.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_backup_of_a_running_dashboard_comes_back_as_the_guide_says()
    {
        const string Track = "api/track.csv?id=a&from=2026-12-21";
        User.Publish("mc149/a/status", "online", retain: true);
        Child dashboard = Launch();
        Site site = SiteOf(dashboard);
        site.WaitFor("\"state\"");
        Publish("mc149/a/position", 0, 50);
        string stored = site.WaitFor(Track, Wire.TimeOf(49));

        Result backup = Child.RunGateway("backup", "--state-dir", PathOf("history"), PathOf("copy.db"));
        Result onItself = Child.RunGateway("backup", "--state-dir", PathOf("history"), PathOf("history/history.db"));
        Result onOther = Child.RunGateway("backup", "--state-dir", PathOf("history"), PathOf("history/session.json"));
        Publish("mc149/a/position", 50, 60);
        site.WaitFor(Track, Wire.TimeOf(59));
        dashboard.Stop(Child.Kill);
        Array.ForEach(Directory.GetFiles(PathOf("history"), "history.db*"), File.Delete);
        File.Copy(PathOf("copy.db"), PathOf("history/history.db"));

        Assert.Equal((0, 2, 2), (backup.ExitCode, onItself.ExitCode, onOther.ExitCode));
        Assert.Contains("1 gateways and 50 positions", backup.Output[0], StringComparison.Ordinal);
        Assert.StartsWith(stored, Serve().Get(Track), StringComparison.Ordinal);
    }

    [Fact]
    public void The_id_comes_from_the_certificate_or_the_host_and_then_serves_as_the_user_name()
    {
        string[] request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/O=Fleet/CN=van 7"];
        Child.Run([Needs.Tool("openssl"), .. request, "-keyout", PathOf("key"), "-out", PathOf("crt")]);
        string[] tls = ["--broker", "mqtts" + Nowhere[4..], "--cert-file", PathOf("crt"), "--key-file", PathOf("key")];
        string home = "XDG_STATE_HOME=" + PathOf("home");
        Own(new Child([home, .. Child.Mc149, "run", "--port", PathOf("none"), "--id-from", "certificate", .. tls]))
            .WaitForLog("127.0.0.1");
        Run("--id-from", "host", "--broker", UrlOf("x").Replace("x@", "", StringComparison.Ordinal));

        User.Wait($"mc149/{Environment.MachineName}/status", "online");
        Assert.True(Directory.Exists(PathOf("home/mc149/id-van 7")));
        Assert.Contains("needs a user name", Run("--id-from", "user").Finish().Errors, StringComparison.Ordinal);
        Assert.Equal(2, Run("--id-from", "host", "--id", "a").Finish().ExitCode);
    }
}
