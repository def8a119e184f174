namespace Mc149.Gateway.Tests.Released;

/// <summary>What each release stored and accepted, given to today's program.</summary>
public class StoredFileTests : Station
{
    [Theory]
    [InlineData("0.1.0", 100, 0)]
    [InlineData("0.2.0", 101, 3)]
    public void Its_spool_drains_whole_and_in_order(string release, int positions, int events)
    {
        string[] spools = events > 0 ? ["state/spool.db", "state/events.db"] : ["state/spool.db"];
        Array.ForEach(spools, name => Copy(release, name));
        Child gateway = Run("--port", PathOf("none"));

        int left = positions;
        User.Messages.Wait(message => message.Topic == "mc149/position/backlog" && --left == 0);
        gateway.Stop();

        string?[] times = [.. User.On("mc149/position/backlog").Select(message => message.Json.Text("time"))];
        Assert.Equal(positions, times.Length);
        Assert.Equal(times.Distinct().Order(StringComparer.Ordinal), times);
        Assert.Equal(
            events,
            User.On("mc149/event").Count(message => message.Says("2026-12-24T12:0")));
        Assert.Empty(Directory.GetFiles(PathOf("state"), "*.db*"));
    }

    [Theory]
    [InlineData("0.1.0", "rate", "10")]
    [InlineData("0.2.0", "tolerance", "0.5")]
    public void Its_config_file_is_read_and_its_saved_settings_reach_the_module(
        string release, string key, string value)
    {
        string settings = Copy(release, "state/settings.json");
        Simulate();
        Run("--config", Copy("0.1.0", "mc149.conf"));

        User.Messages.Wait(message => message.Topic == "mc149/health" && message.Json is var health
            && (health.Text(key), health.Text("constellation"), health.Text("raim")) == (value, "gps", "off"));
        Assert.Equal(File.ReadAllText(Needs.Released($"{release}/state/settings.json")), File.ReadAllText(settings));
    }

    [Fact]
    public void The_place_of_0_2_0_is_the_last_known_one()
    {
        JsonNode stored = JsonNode.Parse(File.ReadAllText(Copy("0.2.0", "state/place.json")))!;
        Run("--port", PathOf("none"), "--home-assistant");

        JsonNode summary = User.Wait("mc149/summary").Json;
        Assert.Equal(
            (stored.Number("lat"), stored.Number("lon")), (summary.Number("latitude"), summary.Number("longitude")));
    }

    [Fact]
    public async Task The_history_of_0_2_0_opens_whole()
    {
        Copy("0.2.0", "dashboard/history.db");
        Copy("0.2.0", "dashboard/session.json");
        Child dashboard = Own(Child.Gateway(
            "dashboard", "--broker", Broker.Url, "--listen", "127.0.0.1:0",
            "--state-dir", PathOf("dashboard"), "--keep-days", "36500"));
        using var http = new HttpClient { BaseAddress = new Uri(dashboard.WaitForLog("is at ").Split(' ')[^1]) };
        const string Day = "?id=&from=2026-12-24T00:00:00Z&to=2026-12-25T00:00:00Z";

        string csv = await http.GetStringAsync("api/track.csv" + Day, TestContext.Current.CancellationToken);
        string timeline = await http.GetStringAsync("api/timeline" + Day, TestContext.Current.CancellationToken);

        Assert.Equal(100, csv.Split('\n').Count(row => row.Contains(",ok,", StringComparison.Ordinal)));
        Assert.Contains("no-fix", timeline, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("0.1.0")]
    [InlineData("0.2.0")]
    public void Its_recording_gives_every_fix(string release)
    {
        Result decoded = Child.RunGateway("decode", Needs.Released(release + "/raw"));

        IEnumerable<JsonNode> fixes = decoded.Json.Where(position => position.Text("fix") == "ok");
        Assert.Equal((0, 100), (decoded.ExitCode, fixes.Texts("time").Distinct().Count()));
    }

    [Theory]
    [InlineData("0.1.0")]
    [InlineData("0.2.0")]
    public void Each_of_its_commands_still_has_each_of_its_flags(string release)
    {
        string[][] commands =
            [.. File.ReadLines(Needs.Released(release + "/flags.txt")).Select(line => line.Split(' '))];

        Assert.Equal(8, commands.Length);
        Assert.All(commands, words =>
        {
            string[] help = Child.RunGateway(words[0], "--help").Output;
            Assert.Empty(words[1..].Except(help.SelectMany(line => line.Split(' ', ','))));
        });
    }

    private string Copy(string release, string name) =>
        Write(name, File.ReadAllBytes(Needs.Released($"{release}/{name}")));
}
