using Mc149.Gateway.Tests.Travel;

namespace Mc149.Gateway.Tests.State;

/// <summary>The real program on a real file system that is full or read-only, or hangs.</summary>
public class FailingCardTests : Station
{
    private static readonly string[] TrueEvents =
        ["enter", "trip-start", "leave", "trip-end", "trip-start", "trip-end", "trip-start", "trip-end"];

    private readonly Van van = new(new Random(1));

    private string[] VanFlags =>
    [
        "--passive", "--trips", "--stop-time", "30",
        "--zones", Write("zones.json", ZoneTests.Circle("depot", van.At(0), 200)),
    ];

    private IEnumerable<string?> TravelEvents =>
        User.On("mc149/event/travel").DistinctBy(message => message.Text).Select(message => message.Json.Text("event"));

    [Fact]
    public void On_a_read_only_card_each_run_has_the_alarm_and_invents_no_event()
    {
        Card card = MountCard();
        ParkAtTheDepot();
        card.MakeReadOnly();

        for (int trip = 0; trip < 3; trip++)
        {
            int mark = User.Mark;
            Child gateway = RunOnline(VanFlags);
            DriveFiveKilometres();
            Assert.NotEqual("ok", User.Wait("mc149/health", "state-unsaved", mark).Json.Text("state"));
            gateway.WaitForLog("cannot save the state");
            gateway.Stop();
        }

        Assert.Equal(TrueEvents, TravelEvents);
    }

    [Fact]
    public void A_card_that_fills_up_still_keeps_the_odometer()
    {
        Card card = MountCard();
        ParkAtTheDepot();
        card.Fill();

        for (int trip = 1; trip <= 3; trip++)
        {
            Child gateway = RunOnline(VanFlags);
            DriveFiveKilometres();
            User.Messages.Wait(message => message.Topic == "mc149/health"
                && Math.Abs(message.Json.Number("odometer") - (5000 * trip)) < 50 * trip);
            gateway.Stop();
        }

        Assert.Equal(TrueEvents, TravelEvents);
    }

    [Fact]
    public void An_upgrade_on_a_full_card_keeps_the_open_visit()
    {
        Card card = MountCard();
        long startMs = CoreRig.StartUnixNs / 1_000_000;
        JsonObject earlier = new()
        {
            ["version"] = 1,
            ["odometer"] = 0,
            ["place"] = new JsonArray(startMs, van.At(0).Latitude, van.At(0).Longitude),
            ["trip"] = null,
            ["zones"] = new JsonObject { ["depot"] = startMs - 3_600_000 },
        };
        File.WriteAllText(card.PathOf("travel.json"), earlier.ToJsonString());
        card.Fill();

        RunOnline(VanFlags);
        DriveFiveKilometres();

        Assert.InRange(User.Wait("mc149/event/travel", "leave").Json.Number("seconds"), 3600, 3700);
    }

    [Fact]
    public void Positions_that_a_full_card_loses_at_a_stop_are_counted_by_the_next_run()
    {
        Card card = MountCard();
        RunOnline("--passive").Stop();
        card.Fill();
        Child offline = Run("--passive", "--broker", Nowhere);
        offline.WaitForLog("reading ");
        Send(Wire.NvmxSeconds(50));
        StopWhenAllIsRead(offline);
        int mark = User.Mark;

        RunOnline("--passive");

        Assert.Equal(50, User.Wait("mc149/health", "", mark).Json.Number("dropped"));
    }

    [Fact]
    public void Under_a_limit_on_the_size_of_files_it_runs_and_has_the_alarm()
    {
        // The runtime maps its code through a file, which the published binary does not.
        Launcher = ["env", "DOTNET_EnableWriteXorExecute=0", Needs.Tool("prlimit"), "--fsize=16384"];
        RunOnline("--passive");

        Send(Wire.NvmxSeconds(5));

        User.Wait("mc149/health", "state-unsaved");
        User.Messages.Wait(message => message.IsPosition && message.Says(Wire.TimeOf(3)));
    }

    [Fact]
    public void On_a_card_that_was_always_full_a_command_is_unsaved_until_there_is_room()
    {
        Card card = MountCard();
        card.Fill();
        Child gateway = RunOnline("--passive");
        User.Wait("mc149/health", "state-unsaved");

        foreach (string command in new[] { "survey 600", "accept-sky" })
        {
            JsonNode reply = User.Ask(command);
            Assert.Equal("unsaved", reply.Text("error"));
            Payload.AssertFitsSchema("reply", reply);
        }

        card.Repair();
        User.Wait("mc149/event", "\"cleared\",\"alarm\":\"state-unsaved\"");
        Assert.Equal("true", User.Ask("accept-sky").Text("ok"));
        gateway.Stop(Child.Kill);
        User.Wait("mc149/status", "offline");
        int mark = User.Mark;
        RunOnline("--passive");

        User.Wait("mc149/health", "\"target\":600", mark);
    }

    [Fact]
    public void On_a_card_that_hangs_it_starts_publishes_and_answers_every_command()
    {
        Launcher =
        [
            Needs.Tool("strace"), "--follow-forks", "--seccomp-bpf", "--output=/dev/null",
            "--trace=fdatasync,fsync", "--inject=fdatasync,fsync:delay_enter=600s",
        ];
        RunOnline(VanFlags);
        Send(Wire.NvmxSeconds(5));
        User.Messages.Wait(message => message.IsPosition && message.Says(Wire.TimeOf(3)));

        JsonArray checks = User.Ask("doctor")["checks"]!.AsArray();
        Assert.Equal("false", checks.Single(check => check!.Text("name") == "state")!.Text("ok"));
        Assert.Equal("unsaved", User.Ask("interval 1").Text("error"));
        Assert.Equal("true", User.Ask("log 3").Text("ok"));
        User.Wait("mc149/health", "settings-unsaved");
    }

    [Theory]
    [InlineData(true, "full")]
    [InlineData(false, "Read-only")]
    public void The_doctor_fails_and_names_the_cause(bool isFull, string cause)
    {
        Card card = MountCard();
        Action fail = isFull ? card.Fill : card.MakeReadOnly;
        fail();

        Result result = Child.Run(
            [.. card.Launcher, .. Child.Mc149, "doctor", "--port", PathOf("none"), "--state-dir", PathOf("state")]);

        string line = Assert.Single(result.Output, line => line.Contains(PathOf("state"), StringComparison.Ordinal));
        Assert.StartsWith("FAIL", line, StringComparison.OrdinalIgnoreCase);
        Assert.Contains(cause, line, StringComparison.OrdinalIgnoreCase);
    }

    private void ParkAtTheDepot()
    {
        Child gateway = RunOnline(VanFlags);
        van.Drive(20, 0);
        Send(van.TakeNvmx());
        User.Wait("mc149/event/travel", "enter");
        StopWhenAllIsRead(gateway);
    }

    private void DriveFiveKilometres()
    {
        int mark = User.Mark;
        van.Drive(10, 0);
        van.Drive(250, 20);
        van.Drive(40, 0);
        Send(van.TakeNvmx());
        Assert.Equal(5000, User.Wait("mc149/event/travel", "trip-end", mark).Json.Number("distance"), 50.0);
    }
}
