using Mc149.Gateway.Nano.Logic;
using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Control;

namespace Mc149.Gateway.Tests.Nano;

public class FirmwareTests
{
    [Fact]
    public void Saved_settings_reach_the_module_before_any_network_is_there()
    {
        var board = new Bench("{\"version\":1,\"protocol\":\"nmea\",\"sentences\":[\"RMC\"]}") { NetworkIsUp = false };

        Assert.Equal("4E564D58560000005600", Convert.ToHexString(Assert.Single(board.Written))[..20]);
        Assert.Empty(board.AttemptsMs);
        board.Wait(2);
        Assert.Equal("4E564D584D0000204D20", Convert.ToHexString(board.Written[1])[..20]);
    }

    [Fact]
    public void It_subscribes_says_online_and_then_publishes_as_the_Linux_host_does()
    {
        var board = new Bench();
        board.Play(0, 4);

        string[] filters = ["a/cmd", "cmd", "a/health", "a/status", "a/cmd/desired", "cmd/desired"];
        Assert.Equal(filters.Select(filter => "mc149/" + filter), board.Subscriptions);
        MqttMessage first = board.Sent[0];
        string said = Encoding.ASCII.GetString(first.Payload);
        Assert.Equal(("mc149/a/status", "online", true), (first.Topic, said, first.Retain));
        JsonNode[] withoutGeoid = Wire.Positions(Wire.NvmxSeconds(4), new DecoderOptions());
        Assert.Equal(withoutGeoid, board.On("position"), JsonNode.DeepEquals);
        Assert.All(board.Sent, message => Assert.Equal(message.Topic != "mc149/a/time", message.IsAcknowledged));
    }

    [Fact]
    public void What_is_known_of_the_module_is_saved_and_taken_back()
    {
        var board = new Bench();
        var first = new CoreRig(new GatewayOptions());
        var file = new KnownModuleFile(board, first.Core);
        first.RunWith(new SimulatedModule(Route.Default, 7), 10);
        file.SaveIfChanged();

        var second = new CoreRig(new GatewayOptions(), resume: core => new KnownModuleFile(board, core).Load());
        second.RunWith(new SimulatedModule(Route.Default, 7), 1);

        Assert.Equal("1 7/1.0.0-0 compared\n"u8.ToArray(), board.KnownModule);
        Assert.Equal("VX", second.WrittenIds);
    }

    [Fact]
    public void Attempts_back_off_but_stay_under_ten_seconds_apart_and_the_cause_is_said_once()
    {
        var board = new Bench { NetworkIsUp = false };
        board.Play(0, 60);

        Assert.Equal([500, 1000, 2000, 4000, 8000, 8000], board.PausesMs.Take(6));
        Assert.Single(board.Lines, "no broker: no Wi-Fi (IOException)");
    }

    [Fact]
    public void What_went_into_a_dead_link_comes_again_oldest_first()
    {
        var board = new Bench();
        board.Play(0, 3);
        board.Answers = false;
        board.NetworkIsUp = false;
        board.Play(3, 25);
        board.Sent.Clear();
        board.Answers = true;
        board.NetworkIsUp = true;
        board.Play(25, 40);

        Assert.Equal(Times(3, 37), board.On("position/backlog").Concat(board.On("position")).Texts("time"));
    }

    [Fact]
    public void Past_the_backlogs_limit_the_oldest_go_and_are_counted()
    {
        var board = new Bench { NetworkIsUp = false };
        board.Play(0, 80);
        board.NetworkIsUp = true;
        board.Wait(15);

        Assert.Equal(Times(30, 50), board.On("position/backlog").Texts("time"));
        JsonNode[] overflow = [.. board.On("event").Where(told => told.Text("alarm") == "spool-full")];
        Assert.Equal(["raised", "cleared"], overflow.Texts("event"));
        Assert.Equal("30", board.On("health").Last().Text("dropped"));
        Assert.Equal(Wire.TimeOf(79), Assert.Single(board.On("position")).Text("time"));
    }

    [Fact]
    public void Commands_are_answered_and_saved_and_retained_or_huge_ones_are_not_run()
    {
        var board = new Bench();
        board.Wait(1);
        board.NetworkLoop.OnMessage("mc149/cmd", "interval 9"u8.ToArray(), isRetained: true);
        board.Command("interval 8".PadRight(50_000));
        board.Command("interval 7");
        board.Wait(5);

        Assert.Equal(["refused", "invalid", null], board.On("reply").Select(reply => reply.Text("error")));
        Assert.Equal("{\"version\":1,\"interval\":7}"u8, SettingsSeal.Remove(Encoding.UTF8.GetBytes(board.Saved!))!);
    }

    [Fact]
    public void A_changed_digit_in_the_saved_settings_is_not_taken_for_a_setting()
    {
        var board = new Bench();
        board.Command("interval 7");
        board.Wait(5);

        var restarted = new Bench(board.Saved!.Replace(":7}", ":5}", StringComparison.Ordinal));
        restarted.Wait(1);

        Assert.Contains("settings-corrupt", restarted.On("health").Last().Names("alarms"));
    }

    [Fact]
    public void A_refused_subscription_is_logged()
    {
        var board = new Bench();
        board.Wait(1);

        board.NetworkLoop.OnSubscriptionRefused(Array.IndexOf(board.Subscriptions, "mc149/a/cmd"));

        Assert.Equal("the broker refused a subscription to mc149/a/cmd. Check its access list.", board.Lines[^1]);
    }

    [Fact]
    public void A_stale_will_is_overwritten_and_corrupt_settings_are_told_of_and_left_for_the_next_start()
    {
        var board = new Bench("{\"vers");
        board.Wait(1);
        board.NetworkLoop.OnMessage("mc149/a/status", "offline"u8.ToArray(), isRetained: false);
        board.NetworkLoop.OnMessage("mc149/cmd/desired", """{"revision":4}"""u8.ToArray(), isRetained: true);
        board.Wait(1);

        Assert.Equal(2, board.Sent.Count(message => message.Topic == "mc149/a/status"));
        Assert.Contains("settings-corrupt", board.On("health").Last().Names("alarms"));
        Assert.Equal("{\"vers", board.Saved);

        board.Wait(3600);
        Assert.DoesNotContain("settings-corrupt", board.On("health").Last().Names("alarms"));
        Assert.Contains("fleet-desired", board.Saved, StringComparison.Ordinal);
    }

    [Fact]
    public void A_failure_without_a_message_is_logged_with_its_type_and_cause()
    {
        var board = new Bench { NetworkIsUp = false, NetworkFailure = new IOException("", new TimeoutException("")) };
        board.Wait(5);

        Assert.Equal(["no broker: IOException, from TimeoutException"], board.Lines.Skip(1));
    }

    [Fact]
    public void A_slow_link_and_a_stall_cost_no_position_and_no_connection()
    {
        var board = new Bench { RoundTripMs = 3200 };
        board.Play(0, 20);
        board.Answers = false;
        board.Play(20, 28);
        board.Answers = true;
        board.Play(28, 60);

        Assert.Equal(Times(0, 60), board.On("position").Texts("time"));
        Assert.Single(board.AttemptsMs);
    }

    [Fact]
    public void A_fix_off_the_site_is_withheld_and_its_event_outlasts_an_outage()
    {
        var board = new Bench(config: "site = 10.5, -20\ntopic-root = farm/north") { NetworkIsUp = false };
        board.Play(0, 10);
        board.NetworkIsUp = true;
        board.Play(10, 20);

        Assert.Contains("farm/north/cmd", board.Subscriptions);
        Assert.Equal(["off-site"], board.On("position").Texts("reason").Distinct());
        Assert.Single(board.On("event"), told => told.Text("alarm") == "off-site" && told.Text("event") == "raised");
        Assert.True(board.UnixMs < 60_000, "a withheld fix set the clock");
    }

    [Fact]
    public void An_event_that_the_broker_hangs_up_on_is_given_up_and_the_backlog_drains()
    {
        static Bench AfterOutage(string? hangsUpOn)
        {
            var board = new Bench(config: "site = 10, 20") { NetworkIsUp = false, HangsUpOn = hangsUpOn };
            board.Play(0, 5);
            board.NetworkIsUp = true;
            board.Play(5, 60);
            return board;
        }

        int eventCount = AfterOutage(hangsUpOn: null).On("event").Count();
        Bench strict = AfterOutage(hangsUpOn: "event");

        IEnumerable<string?> arrived = strict.On("position/backlog").Concat(strict.On("position")).Texts("time");
        Assert.Equal(Times(0, 60), arrived.Distinct().Order());
        JsonNode health = strict.On("health").Last();
        Assert.Equal((eventCount, eventCount), (health.Number("dropped"), health.Number("droppedEvents")));
    }

    [Theory]
    [InlineData(10, 20)]
    [InlineData(100, 90)]
    public void The_backlog_fits_the_heap_that_there_is(int freeKilobytes, int leastPositions)
    {
        var board = new Bench(config: "backlog = 100000", freeHeapBytes: freeKilobytes * 1024) { NetworkIsUp = false };
        board.Play(0, 400);
        board.NetworkIsUp = true;
        board.Wait(25);

        string?[] kept = [.. board.On("position/backlog").Texts("time")];
        int keptBytes = board.Sent.Where(one => one.Topic == "mc149/a/position/backlog").Sum(one => one.Payload.Length);
        Assert.InRange(kept.Length, leastPositions, 399);
        Assert.InRange(keptBytes, 0, freeKilobytes * 1024);
        Assert.Equal(Times(400 - kept.Length, kept.Length), kept);
        Assert.Equal($"{400 - kept.Length}", board.On("health").Last().Text("dropped"));
    }

    [Fact]
    public void Bytes_that_are_lost_for_want_of_time_are_not_blamed_on_the_cable()
    {
        var board = new Bench();
        for (int second = 0; second < 200; second += 20)
        {
            IEnumerable<Scene> scenes = Enumerable.Range(second, 20).Select(one => Wire.At(one, withSky: true));
            board.Receive(Wire.Join(scenes.Select(scene => Wire.Nvmx(scene))));
            board.Wait(1);
        }

        JsonNode losing = board.On("health").Last();
        board.Play(200, 230);

        Assert.Contains("overrun", losing.Names("alarms"));
        Assert.InRange(board.On("health").Last().Number("checksumErrors"), 5, 10);
        Assert.DoesNotContain("noisy-link", board.On("event").Texts("alarm"));
        Assert.DoesNotContain("overrun", board.On("health").Last().Names("alarms"));
    }

    [Theory]
    [InlineData("\"", "GGA,", "\"")]
    [InlineData("[", "1,", "1]")]
    public void A_list_of_hundreds_of_words_is_refused(string start, string word, string end)
    {
        var board = new Bench();
        board.Wait(1);

        board.Command("{\"sentences\":" + start + string.Concat(Enumerable.Repeat(word, 1000)) + end + "}");
        board.Wait(1);

        Assert.Equal("invalid", Assert.Single(board.On("reply")).Text("error"));
    }

    [Fact]
    public void Metered_thins_the_track_and_reconnects_once_for_a_long_keep_alive()
    {
        var board = new Bench();
        board.Play(0, 5);
        board.Command("metered on");
        board.Play(5, 10);
        Assert.Equal("true", Assert.Single(board.On("reply")).Text("ok"));
        board.Sent.Clear();
        board.Play(10, 310);

        Assert.Equal([20, 288], board.KeepAlivesSeconds);
        Assert.Equal(1, board.Goodbyes);
        Assert.InRange(board.On("position").Count(), 2, 40);
        Assert.Empty(board.On("time").Concat(board.On("health")));
    }

    [Fact]
    public void A_metered_link_is_tried_seldom()
    {
        var board = new Bench(config: "metered") { NetworkIsUp = false };
        board.Wait(3200);

        Assert.Equal([10, 20, 40, 80, 160, 320, 640, 900, 900], board.PausesMs.Select(pauseMs => pauseMs / 1000));
    }

    [Fact]
    public void A_believed_fix_sets_the_clock_unless_NTP_has()
    {
        var board = new Bench { NetworkIsUp = false };
        board.Play(0, 5);
        DateTime clock = DateTime.UnixEpoch.AddMilliseconds(board.UnixMs);
        Assert.Equal(Wire.Start.AddSeconds(5), clock, TimeSpan.FromSeconds(1));

        long fromNtpMs = board.UnixMs += 86_400_000;
        board.Play(5, 10);
        Assert.Equal(fromNtpMs + 5000, board.UnixMs);
    }

    [Fact]
    public void The_watchdog_is_fed_until_the_network_thread_has_stopped()
    {
        var board = new Bench();
        board.Wait(10);
        Assert.Equal((true, 20), (board.IsAlive, board.WatchdogFeeds));

        board.NetworkThreadRuns = false;
        board.Wait(400);
        Assert.Equal((false, 620), (board.IsAlive, board.WatchdogFeeds));
    }

    private static IEnumerable<string> Times(int from, int count) =>
        Enumerable.Range(from, count).Select(second => Wire.TimeOf(second));
}
