using Mc149.Gateway.Broker.Storage;
using Mc149.Protocol.Portable.Control;

namespace Mc149.Gateway.Tests.Storage;

public class OutageTests : Station
{
    private int sent;

    [Fact]
    public void Every_epoch_arrives_through_a_dead_link_a_killed_broker_and_a_restart_in_mid_outage()
    {
        Relay link = Own(new Relay(Broker.Port));
        Child gateway = RunOnline("--broker", link.Url, "--passive");
        Play(20);
        User.Wait("mc149/position", Wire.TimeOf(19 / 20.0));
        var arrived = TimesOn("mc149/position").ToHashSet();

        // These go into a connection that looks alive.
        link.Swallows = true;
        Play(100);
        gateway.WaitForLog("nothing came from it");
        Broker.Kill();
        Play(40);
        StopWhenAllIsRead(gateway);

        gateway = Run("--broker", link.Url, "--passive");
        gateway.WaitForLog("reading ");
        Play(40);
        Broker.Start();
        User = new Observer(Broker.Port);
        link.Swallows = false;
        User.Wait("mc149/status", "online");
        Play(20);

        AwaitAllThatWereSent(arrived);
        string?[] backlog = TimesOn("mc149/position/backlog");
        Assert.Equal(backlog.Order(StringComparer.Ordinal), backlog);
        string sentIntoDeadLink = Wire.Positions(Wire.Nvmx(1))[0].ToJsonString();
        Assert.Contains(sentIntoDeadLink, User.On("mc149/position/backlog").Select(message => message.Text));
    }

    [Fact]
    public void After_kill_9_what_was_spooled_arrives_and_the_spool_is_whole()
    {
        _ = Port;
        Child gateway = Run("--broker", Nowhere, "--passive");
        gateway.WaitForLog("reading ");
        Play(100);

        // How soon a position is saved is the simulation's to check, on its own clock.
        Assert.True(SpinWait.SpinUntil(() => SpoolTally.ReadBeside(PathOf("state/spool.db"))?.Count == sent, 45_000));
        gateway.Stop(Child.Kill);
        Run("--port", PathOf("none"));

        AwaitAllThatWereSent(arrived: []);
        Assert.DoesNotContain(User.On("mc149/health"), health => health.Says("spool"));
    }

    [Fact]
    public void Past_the_spools_limit_the_oldest_go_and_are_counted()
    {
        _ = Port;
        Child gateway = Run("--broker", Nowhere, "--passive", "--spool-size", "0.1");
        Play(2000);
        gateway.WaitForLog("backlog is full");
        StopWhenAllIsRead(gateway);
        Run("--passive", "--backlog-rate", "5000");
        User.Wait("mc149/position/backlog", Wire.TimeOf(1999 / 20.0));

        string?[] kept = TimesOn("mc149/position/backlog");
        Assert.InRange(kept.Length, 400, 700);
        Assert.Equal(Enumerable.Range(2000 - kept.Length, kept.Length).Select(i => Wire.TimeOf(i / 20.0)), kept);
    }

    [Theory]
    [InlineData("spool.db", "spool-corrupt")]
    [InlineData("events.db", "spool-corrupt")]
    [InlineData("settings.json", "settings-corrupt")]
    public void A_corrupt_file_is_set_aside_with_an_alarm_and_live_data_flows(string file, string alarm)
    {
        string rubbish = string.Concat(Enumerable.Repeat("rubbish ", 400));
        Write("state/" + file, rubbish);
        RunOnline("--passive");
        Play(1);

        User.Wait("mc149/position");
        User.Wait("mc149/health", alarm);
        Assert.Equal(rubbish, File.ReadAllText(PathOf($"state/{file}.corrupt-1")));
    }

    [Fact]
    public void No_changed_byte_of_the_saved_settings_is_taken_for_another_setting()
    {
        byte[] json = "{\"version\":1,\"site\":\"55.8,37.5\"}\n"u8.ToArray();
        byte[] file = SettingsSeal.Add(json);
        Assert.Equal(json, SettingsSeal.Remove(file));
        Assert.Equal(RowSeal.Checksum(json.AsSpan(..^1)), (uint)JsonNode.Parse(file)!["id"]!);

        foreach (int at in Enumerable.Range("{\"id\":".Length, file.Length - "{\"id\":".Length))
        {
            byte[] damaged = [.. file];
            damaged[at] ^= 1;
            Assert.Null(SettingsSeal.Remove(damaged));
            Assert.True(at == file.Length - 1 || SettingsSeal.Remove(file[..at]) == null);
        }
    }

    [Fact]
    public void Settings_that_have_vanished_raise_the_alarm()
    {
        Child first = RunOnline("--passive");
        User.Ask("interval 3");
        first.Stop();
        File.Delete(PathOf("state/settings.json"));

        RunOnline("--passive").WaitForLog("settings.json: it is missing.");

        User.Wait("mc149/health", "settings-corrupt");
    }

    [Fact]
    public void A_changed_digit_in_the_settings_raises_an_alarm_that_outlasts_restarts_until_a_command()
    {
        Child first = RunOnline("--passive");
        User.Ask("interval 3");
        first.Stop();
        string saved = File.ReadAllText(PathOf("state/settings.json"));
        Write("state/settings.json", saved.Replace("\"interval\":3", "\"interval\":7", StringComparison.Ordinal));

        Child second = RunOnline("--passive");
        User.Wait("mc149/health", "settings-corrupt");
        second.Stop();
        Child third = RunOnline("--passive");
        Assert.Contains("settings-corrupt", User.Ask("doctor").ToJsonString(), StringComparison.Ordinal);
        User.Ask("interval 3");
        third.Stop();

        RunOnline("--passive");

        Assert.DoesNotContain("settings-corrupt", User.Ask("doctor").ToJsonString(), StringComparison.Ordinal);
    }

    [Fact]
    public void Lost_settings_are_made_up_for_by_a_command_and_not_by_desired_settings()
    {
        Write("state/settings.json", "rubbish");
        User.Publish("mc149/cmd/desired", """{"revision":1,"interval":2}""", retain: true);
        RunOnline("--passive");
        User.Wait("mc149/health", "\"revision\":1");

        Assert.Contains("settings-corrupt", User.Ask("doctor").ToJsonString(), StringComparison.Ordinal);
        int mark = User.Mark;
        User.Ask("interval 3");
        User.Messages.Wait(message => message.Topic == "mc149/health" && !message.Says("settings-corrupt"), mark);
    }

    [Fact]
    public void A_pipe_for_the_zones_file_is_refused_and_not_waited_for()
    {
        Child.Run("mkfifo", PathOf("zones"));

        Assert.Contains("is a pipe", Run("--zones", PathOf("zones")).Finish().Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void With_no_usable_disk_the_backlog_waits_in_memory_and_commands_still_work()
    {
        Relay link = Own(new Relay(Broker.Port) { Swallows = true });
        _ = Port;
        Child gateway = Run("--broker", link.Url, "--passive", "--state-dir", Write("a-file", "") + "/state");
        Play(30);
        gateway.WaitForLog("spool.db");
        link.Swallows = false;

        User.Wait("mc149/position/backlog", Wire.TimeOf(29 / 20.0));
        Assert.Equal("unsaved", User.Ask("interval 1").Text("error"));
        User.Wait("mc149/health", "settings-unsaved");
        Assert.Equal(30, User.On("mc149/position/backlog").Length);
    }

    [Fact]
    public void On_a_full_disk_nothing_is_lost()
    {
        MountCard(kibibytes: 160);
        Relay link = Own(new Relay(Broker.Port) { Swallows = true });
        _ = Port;
        Child gateway = Run("--broker", link.Url, "--passive", "--backlog-rate", "5000");
        Play(1500);
        Assert.Contains("full", gateway.WaitForLog("spool.db"), StringComparison.Ordinal);
        link.Swallows = false;

        AwaitAllThatWereSent(arrived: []);
        User.Wait("mc149/health", "spool-unwritable");
    }

    private void Play(int epochs) => Enumerable.Range(0, epochs).ToList().ForEach(_ => Send(Wire.Nvmx(sent++ / 20.0)));

    private string?[] TimesOn(string topic) => [.. User.On(topic).Select(message => message.Json.Text("time"))];

    private void AwaitAllThatWereSent(HashSet<string?> arrived) => User.Messages.Wait(message =>
        message.IsPosition && arrived.Add(message.Json.Text("time")) && arrived.Count == sent);
}
