using Mc149.Gateway.Platform;
using Mc149.Gateway.Service.Observers;
using Mc149.Gateway.Service.State;
using Mc149.Gateway.Tests.Travel;
using Mc149.Protocol.Portable.Faults;

namespace Mc149.Gateway.Tests.State;

/// <summary>The real program after a power cut, and on a state folder that holds what it should not.</summary>
public class RestartTests : Station
{
    private readonly Van van = new(new Random(1));

    [Fact]
    public void A_trip_whose_end_is_in_the_saved_state_arrives_though_the_power_failed_without_a_broker()
    {
        Child gateway = RunOffline("--trips", "--stop-time", "30");
        van.Drive(100, 20);
        van.Drive(40, 0);
        Send(van.TakeNvmx());
        WaitUntilSaved(state => state.Travel is { Trip: null, OdometerMetres: > 1900 });
        gateway.Stop(Child.Kill);

        Run("--port", PathOf("none"), "--trips");

        Assert.Equal(2000, User.Wait("mc149/event/travel", "trip-end").Json.Number("distance"), 30.0);
        Assert.Equal("trip-start", User.On("mc149/event/travel")[0].Json.Text("event"));
    }

    [Fact]
    public void A_card_that_is_mounted_late_repeats_no_event_and_loses_no_way()
    {
        string[] flags = ["--passive", "--trips", "--stop-time", "30", "--zones", WriteDepot()];
        Child first = RunOnline(flags);
        van.Drive(20, 0);
        Send(van.TakeNvmx());
        User.Wait("mc149/event/travel", "enter");
        Assert.Equal("true", User.Ask("odometer 50000").Text("ok"));
        first.Stop();
        TakeCardOut();

        Child gateway = RunOnline(flags);
        van.Drive(50, 20);
        van.Drive(10, 0);
        Send(van.TakeNvmx());
        WaitUntilSaved(state => state.Travel is { OdometerMetres: > 950 });
        int mark = User.Mark;
        MountCard();
        gateway.WaitForLog("Starting again");
        User.Wait("mc149/status", "online", mark);
        van.Drive(60, 0);
        Send(van.TakeNvmx());

        Assert.Equal(1000, User.Wait("mc149/event/travel", "trip-end").Json.Number("distance"), 30.0);
        WaitUntilSaved(state => state.Travel is { Trip: null, OdometerMetres: > 50_950 and < 51_050 });
        string?[] events = [.. User.On("mc149/event/travel").Select(message => message.Json).DistinctBy(
            json => json.ToJsonString()).Select(json => json.Text("event"))];
        Assert.Equal(["trip-start", "leave", "trip-end"], events.Where(name => name != "enter"));
    }

    [Fact]
    public void A_card_that_is_mounted_late_keeps_its_settings_and_gains_the_commands_since_the_start()
    {
        Child first = RunOnline("--passive", "--trips");
        Assert.Equal("true", User.Ask("site 55.9,37.6 interval 3").Text("ok"));
        first.Stop();
        TakeCardOut();
        Child gateway = RunOnline("--passive", "--trips");
        Assert.Equal("true", User.Ask("interval 2 odometer 9000 survey 600").Text("ok"));

        MountCard();
        User.Ask("tolerance 4");
        gateway.WaitForLog("Starting again");
        WaitUntilSaved(state => state is { Travel.OdometerMetres: 9000, Survey.TargetSeconds: 600 });
        gateway.Stop();

        JsonNode saved = JsonNode.Parse(File.ReadAllText(PathOf("state/settings.json")))!;
        Assert.Equal(("55.9,37.6", "2"), (saved.Text("site"), saved.Text("interval")));
    }

    [Fact]
    public void Ten_minutes_of_speeding_before_a_power_cut_are_reported_up_to_the_last_save()
    {
        Child gateway = RunOffline("--speed-limit", "100");
        van.Drive(600, 35);
        long lastMinuteMs = van.Fixes[^62].UnixMs;
        Send(van.TakeNvmx());
        WaitUntilSaved(state => state.Travel?.Place?.UnixMs >= lastMinuteMs);
        gateway.Stop(Child.Kill);

        RunOnline("--passive", "--speed-limit", "100");

        JsonNode spell = User.Wait("mc149/event/travel", "speeding").Json;
        Assert.InRange(spell.Number("seconds"), 535, 600);
        Payload.AssertFitsSchema("travel", spell);
    }

    [Fact]
    public void A_power_cut_as_it_rolls_to_a_stand_finds_the_place_saved()
    {
        RunOffline("--trips");
        van.Drive(40, 15);
        van.Drive(2, 3);
        long slowMs = van.Fixes[^2].UnixMs;
        Send(van.TakeNvmx());

        WaitUntilSaved(state => state.Travel?.Place?.UnixMs >= slowMs - 1000);
    }

    [Fact]
    public void A_van_that_has_slowed_ends_its_trip_with_no_further_fix_and_its_odometer_can_be_set()
    {
        Child gateway = RunOnline("--passive", "--trips", "--stop-time", "6");
        van.Drive(40, 15);
        van.Drive(4, 3);
        Send(van.TakeNvmx());

        Assert.Equal(Wire.TimeOf(43), User.Wait("mc149/event/travel", "trip-end").Json.Text("time"));
        Assert.Equal("true", User.Ask("odometer 123456789").Text("ok"));
        gateway.Stop(Child.Kill);
        User.Wait("mc149/status", "offline");
        int mark = User.Mark;
        RunOnline("--passive", "--trips");

        User.Wait("mc149/health", "\"odometer\":123456789,\"moving\":false", mark);
    }

    [Fact]
    public void A_state_that_may_not_be_read_is_left_alone_and_taken_up_once_it_may()
    {
        Child gateway = RunOffline("--trips");
        van.Drive(100, 20);
        Send(van.TakeNvmx());
        StopWhenAllIsRead(gateway);
        string[] files = [PathOf("state/state.json"), PathOf("state/state-copy.json")];
        ForbidReading(files);

        gateway = RunOnline("--passive", "--trips");
        gateway.WaitForLog("may not read the state");
        User.Wait("mc149/event", "\"raised\",\"alarm\":\"state-unsaved\"");
        int mark = User.Mark;
        Assert.Equal(0, Child.Run(["chmod", "644", .. files]).ExitCode);

        User.Wait("mc149/event", "\"cleared\",\"alarm\":\"state-unsaved\"");
        User.Messages.Wait(message => message.Topic == "mc149/health" && message.Json.Number("odometer") > 1900, mark);
        Assert.DoesNotContain(User.On("mc149/health"), health => health.Says("state-corrupt"));
    }

    [Fact]
    public void Settings_that_may_not_be_read_are_kept_when_a_save_needs_their_place()
    {
        Directory.CreateDirectory(PathOf("state"));
        ForbidReading(Write("state/settings.json", """{"version":1,"interval":9}"""));
        RunOnline("--passive");

        Assert.Equal("true", User.Ask("interval 5").Text("ok"));

        Assert.True(File.Exists(PathOf("state/settings.json.corrupt-1")));
        Assert.Contains("\"interval\":5", File.ReadAllText(PathOf("state/settings.json")), StringComparison.Ordinal);
    }

    [Fact]
    public void Settings_that_are_deleted_with_the_folder_are_written_again()
    {
        RunOnline("--passive");
        Assert.Equal("true", User.Ask("speed-limit 60").Text("ok"));
        Directory.Move(PathOf("state"), PathOf("gone"));

        Assert.Equal("true", User.Ask("accept-sky").Text("ok"));

        Assert.True(SpinWait.SpinUntil(() => File.Exists(PathOf("state/settings.json")), TimeSpan.FromMinutes(1)));
        Assert.Equal(File.ReadAllText(PathOf("gone/settings.json")), File.ReadAllText(PathOf("state/settings.json")));
    }

    [Fact]
    public void Damage_to_the_state_is_an_alarm_and_the_odometer_stands()
    {
        Child gateway = RunOffline("--trips");
        van.Drive(100, 20);
        Send(van.TakeNvmx());
        StopWhenAllIsRead(gateway);
        Write("state/state.json", File.ReadAllText(PathOf("state/state.json")).Replace('.', '6'));

        Run("--port", PathOf("none"), "--trips");

        JsonNode health = User.Wait("mc149/health", "state-corrupt").Json;
        Assert.Equal(2000, health.Number("odometer"), 50.0);
        Payload.AssertFitsSchema("health", health);
    }

    [Fact]
    public void The_alarm_of_a_state_that_was_lost_whole_outlasts_restarts_until_its_hour_online_is_over()
    {
        Write("state/state.json", "");
        Write("state/state-copy.json", "");
        RunOffline().Stop();

        RunOnline("--passive");

        User.Wait("mc149/health", "state-corrupt");
        var alarms = new HostAlarms(Log.Silent);
        var watch = new LostFileAlarm(LostFile.State, shownMs: 3_000_000, alarms, () => true);
        watch.Tick(0);
        watch.Tick(599_000);
        Assert.NotNull(alarms.CauseOf(Alarm.StateCorrupt));
        watch.Tick(600_000);
        Assert.Equal((null, null), (alarms.CauseOf(Alarm.StateCorrupt), watch.AddTo(new GatewayState()).LossShownMs));
    }

    [Theory]
    [InlineData("mkfifo")]
    [InlineData("mkdir")]
    [InlineData("ln -s /dev/zero")]
    [InlineData("ln -s nowhere/none")]
    [InlineData("truncate -s 70M")]
    [InlineData("cp /bin/sh")]
    public void Nothing_in_the_state_folder_stops_a_start_or_the_positions(string maker)
    {
        const string Names = "state.json state-copy.json last-zones.json settings.json port.json log.txt "
            + "travel.json survey.json antenna.json alarms.json place.json zones-sent.json "
            + "spool.db events.db travel.db time.db spool.db-tally events.db-tally spool.db-journal";
        Directory.CreateDirectory(PathOf("state"));
        string script = $"cd \"$0\"; for name in {Names}; do {maker} $name; done";
        Assert.Equal(0, Child.Run("sh", "-ec", script, PathOf("state")).ExitCode);

        Child gateway = RunOnline("--passive", "--trips", "--zones", WriteDepot());
        Send(Wire.NvmxSeconds(5));

        User.Messages.Wait(message => message.IsPosition && message.Says(Wire.TimeOf(3)));
        Assert.Equal(0, gateway.Stop().ExitCode);
    }

    [Fact]
    public void A_zones_file_that_goes_bad_leaves_the_last_good_zones_in_force_and_an_alarm()
    {
        string zones = WriteDepot();
        RunOnline("--passive", "--zones", zones).Stop();
        Write("zones.json", File.ReadAllText(zones)[..40]);

        Child gateway = RunOnline("--passive", "--zones", zones);
        van.Drive(20, 0);
        Send(van.TakeNvmx());

        Assert.Equal("depot", User.Wait("mc149/event/travel", "enter").Json.Text("zone"));
        User.Wait("mc149/health", "zones-unreadable");
        Assert.Contains(zones, gateway.WaitForLog("The last good zones stay in force."), StringComparison.Ordinal);

        User.Publish("mc149/cmd/desired", """{"revision":1,"zones":"none"}""", retain: true);
        User.Wait("mc149/event", "\"cleared\",\"alarm\":\"zones-unreadable\"");
    }

    [Fact]
    public void A_bad_zones_file_stops_only_the_first_start_when_someone_is_at_hand()
    {
        string zones = Write("zones.json", "{");

        Result first = Run("--zones", zones).Finish();
        Result second = Run("--zones", zones).Finish();

        Assert.NotEqual(0, first.ExitCode);
        Assert.Contains(zones, first.Errors, StringComparison.Ordinal);
        Assert.Equal(first.ExitCode, second.ExitCode);
    }

    private string WriteDepot() => Write("zones.json", ZoneTests.Circle("depot", van.At(0), 200));

    private Child RunOffline(params string[] flags)
    {
        _ = Port;
        Child gateway = Run(["--broker", Nowhere, "--passive", .. flags]);
        gateway.WaitForLog("reading ");
        return gateway;
    }

    private void WaitUntilSaved(Func<GatewayState, bool> matches)
    {
        var copy = new StateCopy(PathOf("state/state.json"));
        bool isSaved = SpinWait.SpinUntil(() => copy.Read().State is { } state && matches(state), 45_000);
        Assert.True(isSaved, "It was not saved.");
    }

    private void TakeCardOut()
    {
        Directory.Move(PathOf("state"), PathOf("card"));
        File.CreateSymbolicLink(PathOf("state"), Directory.CreateDirectory(PathOf("mount-point")).FullName);
    }

    // A link can be replaced in one step, as a mount is.
    private void MountCard()
    {
        File.CreateSymbolicLink(PathOf("mounted"), PathOf("card"));
        Assert.Equal(0, Child.Run("mv", "-T", PathOf("mounted"), PathOf("state")).ExitCode);
    }

    private void ForbidReading(params string[] files)
    {
        Assert.Equal(0, Child.Run(["chmod", "000", .. files]).ExitCode);
        if (Environment.IsPrivilegedProcess)
        {
            Launcher = [Needs.Tool("setpriv"), "--bounding-set=-dac_override,-dac_read_search"];
        }
    }
}
