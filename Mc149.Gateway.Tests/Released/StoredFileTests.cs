namespace Mc149.Gateway.Tests.Released;

/// <summary>What each release stored and accepted, given to today's program.</summary>
public class StoredFileTests : Station
{
    [Theory]
    [InlineData("0.1.0", 100, 0, 0, 0)]
    [InlineData("0.2.0", 101, 3, 0, 0)]
    [InlineData("0.3.0", 170, 6, 3, 3)]
    public void Its_spools_drain_whole_and_in_order(
        string release, int positions, int events, int travel, int clockRows)
    {
        CopyFolder(release, "state");
        Child gateway = Run("--port", PathOf("none"));

        int left = positions;
        User.Messages.Wait(message => message.Topic == "mc149/position/backlog" && --left == 0);
        gateway.Stop();

        string?[] times = [.. User.On("mc149/position/backlog").Select(message => message.Json.Text("time"))];
        Assert.Equal(positions, times.Length);
        Assert.Equal(times.Distinct().Order(StringComparer.Ordinal), times);
        Assert.Equal(events, User.On("mc149/event").Count(IsOfThatRelease));
        Assert.Equal(travel, User.On("mc149/event/travel").Count(IsOfThatRelease));
        Assert.Equal(clockRows, User.On("mc149/time/stats").Count(IsOfThatRelease));
        Assert.DoesNotContain(User.On("mc149/health"), health => health.Says("corrupt"));
        Assert.Empty(Directory.GetFiles(PathOf("state"), "*.db*"));
    }

    [Theory]
    [InlineData("0.1.0", "rate", "10")]
    [InlineData("0.2.0", "tolerance", "0.5")]
    [InlineData("0.3.0", "revision", "4")]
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
    public void The_van_of_0_3_0_goes_on_with_its_odometer_its_zone_and_its_alarm_over_two_starts()
    {
        CopyFolder("0.3.0", "state");
        Child gateway = Run("--port", PathOf("none"));
        User.Messages.Wait(message => message.Says("\"cleared\",\"alarm\":\"pps-lost\"") && !IsOfThatRelease(message));
        gateway.Stop();
        User.Wait("mc149/status", "offline");
        int mark = User.Mark;

        Run("--port", PathOf("none"));

        JsonNode health = User.Wait("mc149/health", since: mark).Json;
        Assert.Equal((2000, "Depot"), (health.Number("odometer"), health.Names("zones").Single()));
    }

    [Fact]
    public void The_mast_of_0_3_0_goes_on_with_its_survey()
    {
        CopyFolder("0.3.0", "mast-state");

        Run("--port", PathOf("none"), "--state-dir", PathOf("mast-state"));

        JsonNode survey = User.Wait("mc149/health").Json["survey"]!;
        Assert.Equal((900, 86_400, 48.1), (survey.Number("seconds"), survey.Number("target"), survey.Number("lat")));
    }

    [Theory]
    [InlineData("0.2.0", 100, 0, 0)]
    [InlineData("0.3.0", 160, 1, 2)]
    public async Task Its_history_opens_whole(string release, int fixes, int trips, int clockRows)
    {
        CopyFolder(release, "dashboard");
        Child dashboard = Own(Child.Gateway(
            "dashboard", "--broker", Broker.Url, "--listen", "127.0.0.1:0",
            "--state-dir", PathOf("dashboard"), "--keep-days", "36500"));
        using var http = new HttpClient { BaseAddress = new Uri(dashboard.WaitForLog("is at ").Split(' ')[^1]) };
        const string Days = "?id=&from=2026-12-24T00:00:00Z&to=2026-12-26T00:00:00Z";
        async Task<int> CountRows(string route, string part)
        {
            string text = await http.GetStringAsync(route + Days, TestContext.Current.CancellationToken);
            return text.Split('\n').Count(row => row.Contains(part, StringComparison.Ordinal));
        }

        Assert.Equal(fixes, await CountRows("api/track.csv", ",ok,"));
        Assert.Equal(trips, await CountRows("api/trips.csv", ",trip,"));
        Assert.Equal(clockRows, await CountRows("api/time.csv", "2026-"));
        Assert.Equal(1, await CountRows("api/timeline", "no-fix"));
    }

    [Theory]
    [InlineData("0.1.0", 100)]
    [InlineData("0.2.0", 100)]
    [InlineData("0.3.0", 160)]
    public void Its_recording_gives_every_fix(string release, int count)
    {
        Result decoded = Child.RunGateway("decode", Needs.Released(release + "/raw"));

        IEnumerable<JsonNode> fixes = decoded.Json.Where(position => position.Text("fix") == "ok");
        Assert.Equal((0, count), (decoded.ExitCode, fixes.Texts("time").Distinct().Count()));
    }

    [Fact]
    public void Each_command_of_each_release_still_has_each_of_its_flags()
    {
        string[] releases = ["0.1.0", "0.2.0", "0.3.0"];
        ILookup<string, string[]> flagsOfCommands = releases
            .SelectMany(release => File.ReadLines(Needs.Released(release + "/flags.txt")))
            .Select(line => line.Split(' '))
            .ToLookup(words => words[0], words => words[1..]);

        Assert.Equal(10, flagsOfCommands.Count);
        Assert.All(flagsOfCommands, command =>
        {
            string[] help = Child.RunGateway(command.Key, "--help").Output;
            Assert.Empty(command.SelectMany(flags => flags).Except(help.SelectMany(line => line.Split(' ', ','))));
        });
    }

    // By the minutes in which the samples were made.
    private static bool IsOfThatRelease(Heard message) =>
        message.Says("\"time\":\"2026-12-24T12:0") || message.Says("\"time\":\"2026-12-25T00:0");

    private void CopyFolder(string release, string folder)
    {
        foreach (string path in Directory.GetFiles(Needs.Released($"{release}/{folder}")))
        {
            Copy(release, $"{folder}/{Path.GetFileName(path)}");
        }
    }

    private string Copy(string release, string name) =>
        Write(name, File.ReadAllBytes(Needs.Released($"{release}/{name}")));
}
