using Mc149.Gateway.Broker.HomeAssistant;

namespace Mc149.Gateway.Tests.HomeAssistant;

public class SummaryTests : Station
{
    private static readonly byte[] Moving = """{"fix":"ok","lat":1.5,"lon":2,"speed":19}"""u8.ToArray();

    [Theory]
    [InlineData("down", "no-port")]
    [InlineData("down", "no-data")]
    [InlineData("degraded", "frozen")]
    [InlineData("degraded", "no-fix")]
    public void When_positions_stop_there_is_no_fix_and_no_speed_until_they_are_back(string state, string alarm)
    {
        var summary = new Summary(0);
        summary.NotePosition(Moving, isPlace: true);
        Assert.Equal("19", summary.Next(0)!.Text("speed"));

        summary.NoteHealth(new JsonObject { ["state"] = state, ["alarms"] = new JsonArray(alarm) });
        Assert.Equal("""{"fix":"none","latitude":1.5,"longitude":2}""", summary.Next(10_000)!.ToJsonString());
        Assert.Null(summary.Next(20_000));

        summary.NotePosition(Moving, isPlace: true);
        summary.NoteHealth(new JsonObject { ["state"] = "ok", ["alarms"] = new JsonArray() });
        Assert.Equal("ok", summary.Next(30_000)!.Text("fix"));
    }

    [Fact]
    public void After_an_unplug_the_last_known_place_stays_also_over_a_restart()
    {
        Child gateway = RunOnline("--home-assistant", "--passive");
        Send(Wire.Join(Enumerable.Range(0, 3).Select(second => Wire.Nvmx(second))));
        JsonNode last = User.Wait("mc149/position", Wire.TimeOf(2)).Json;
        var expected = new JsonObject
        {
            ["fix"] = "none",
            ["latitude"] = last.Number("lat"),
            ["longitude"] = last.Number("lon"),
        };

        User.Wait("mc149/summary", expected.ToJsonString());
        gateway.Stop();
        int mark = User.Mark;
        Run("--home-assistant", "--port", PathOf("none"));
        Assert.Equal(expected.ToJsonString(), User.Wait("mc149/summary", since: mark).Text);
    }

    [Fact]
    public void The_select_of_a_gateway_without_an_id_commands_no_other()
    {
        RunOnline("--home-assistant");
        Run("--id", "other", "--port", PathOf("none"), "--state-dir", PathOf("other"));
        User.Wait("mc149/other/health");
        static bool IsConfig(string topic) => topic.EndsWith("/config", StringComparison.Ordinal);
        JsonNode config = User.Messages.Wait(message => IsConfig(message.Topic)).Json;

        User.Publish(config["components"]!["rate"]!.Text("command_topic")!, "id select interval 5");
        User.Wait("mc149/reply", "select");
        User.Publish("mc149/cmd", "id fleet interval 6");

        Assert.Equal("fleet", User.Wait("mc149/other/reply").Json.Text("id"));
        User.Wait("mc149/reply", "fleet");
    }
}
