namespace Mc149.Gateway.Tests.Storage;

/// <summary>The real program on a state folder that has failed, and after a restart.</summary>
public class RecoveryTests : Station
{
    [Fact]
    public void A_flipped_bit_is_not_sent_but_counted()
    {
        SpoolWhileOffline(50);
        byte[] bytes = File.ReadAllBytes(PathOf("state/spool.db"));
        byte[] time = Encoding.ASCII.GetBytes(Wire.TimeOf(20));
        for (int at = 0; bytes.AsSpan(at).IndexOf(time) is >= 0 and int skipped; at += skipped + 1)
        {
            bytes[at + skipped + 44] ^= 1;
        }

        Write("state/spool.db", bytes);

        Run("--port", PathOf("none"));

        User.Wait("mc149/position/backlog", Wire.TimeOf(49));
        Assert.Contains("spool-corrupt", User.Wait("mc149/health", "\"dropped\":1,").Json.Names("alarms"));
        Assert.Equal(49, User.On("mc149/position/backlog").Length);
    }

    [Fact]
    public void A_read_only_folder_still_gives_its_positions()
    {
        Card card = MountCard();
        SpoolWhileOffline(200);
        card.MakeReadOnly();

        Run("--port", PathOf("none"));

        User.Wait("mc149/position/backlog", Wire.TimeOf(199));
        User.Wait("mc149/health", "spool-unwritable");
        Assert.Equal(200, User.On("mc149/position/backlog").Length);
    }

    [Fact]
    public void When_the_folder_is_repaired_its_alarms_fall_and_the_settings_are_saved()
    {
        Write("state", "a file in the folder's place");
        RunOnline("--passive");
        User.Wait("mc149/health", "spool-unwritable");

        JsonNode reply = User.Ask("interval 5");
        Assert.Equal(("unsaved", "interval"), (reply.Text("error"), reply.Names("applied").Single()));
        Assert.Equal("unsaved", User.Ask("interval 5").Text("error"));
        Payload.AssertFitsSchema("reply", reply);
        int mark = User.Mark;
        File.Delete(PathOf("state"));

        User.Messages.Wait(one => one.Topic == "mc149/health" && !one.Says("spool-") && !one.Says("settings-"), mark);
        Assert.Contains("\"interval\":5", File.ReadAllText(PathOf("state/settings.json")), StringComparison.Ordinal);
    }

    [Fact]
    public void An_alarm_that_was_up_at_a_power_cut_is_ended_by_the_next_start()
    {
        Child gateway = RunOnline("--passive", "--site", "10,10");
        Send(Wire.NvmxSeconds(3));
        User.Wait("mc149/event", "off-site");
        User.Wait("mc149/event", "no-data");
        gateway.Stop(Child.Kill);

        RunOnline("--passive");

        User.Wait("mc149/event", "\"cleared\",\"alarm\":\"off-site\"");
    }

    [Fact]
    public void After_a_drive_without_coverage_and_a_restart_the_newest_fix_is_retained_and_marked()
    {
        SpoolWhileOffline(60);

        Run("--port", PathOf("none"));

        JsonNode last = User.Wait("mc149/position").Json;
        Assert.Equal((Wire.TimeOf(59), "true"), (last.Text("time"), last.Text("last")));
        Payload.AssertFitsSchema("position", last);
        Assert.Equal(last.ToJsonString(), Own(new Observer(Broker.Port)).Wait("mc149/position").Text);
    }

    [Fact]
    public void The_newest_fix_is_also_found_in_the_backlog_of_a_release_that_saved_no_place()
    {
        SpoolWhileOffline(60);
        File.Delete(PathOf("state/state.json"));
        File.Delete(PathOf("state/state-copy.json"));

        Run("--port", PathOf("none"));

        Assert.Equal(Wire.TimeOf(59), User.Wait("mc149/position", "\"last\":true").Json.Text("time"));
    }

    [Fact]
    public void A_command_is_bounded_by_a_stated_packet_size()
    {
        Relay link = Own(new Relay(Broker.Port));
        RunOnline("--broker", link.Url, "--passive");

        User.Publish("mc149/cmd", new string('x', 2_000_000));
        User.Ask("interval 1");

        Assert.InRange(User.Wait("mc149/health", "\"interval\":1").Json.Number("bytesReceived"), 0, 10_000);
    }

    private void SpoolWhileOffline(int seconds)
    {
        _ = Port;
        Child gateway = Run("--broker", Nowhere, "--passive");
        gateway.WaitForLog("reading ");
        Send(Wire.NvmxSeconds(seconds));
        StopWhenAllIsRead(gateway);
    }
}
