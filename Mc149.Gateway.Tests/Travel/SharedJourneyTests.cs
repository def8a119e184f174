namespace Mc149.Gateway.Tests.Travel;

/// <summary>The real program on the made-up journeys among the shared captures.</summary>
public class SharedJourneyTests
{
    [Theory]
    [InlineData("speed-spike", 3495, 424, 8.5)]
    [InlineData("fix-aside", 3328, 404, 8.5)]
    [InlineData("stuck-speed", 2400, 206, 12.2)]
    [InlineData("anchor", 900, 301, 3.2)]
    [InlineData("ferry", 2420, 205, 12.1)]
    [InlineData("late-first-fix", 4235, 306, 14.1)]
    public void The_last_trip_of_each_shared_van_has_its_true_figures(
        string name, double metres, double seconds, double mostSpeed)
    {
        JsonNode end = Decode(name)[^1];

        Assert.Equal(metres, end.Number("distance"), 10.0);
        Assert.Equal(seconds, end.Number("seconds"), 2.0);
        Assert.Equal(mostSpeed, end.Number("maxSpeed"), 0.2);
    }

    [Theory]
    [InlineData("parked-jump", "enter", 1)]
    [InlineData("gates", "enter", 10)]
    [InlineData("school", "speeding", 3)]
    [InlineData("on-the-limit", "speeding", 1)]
    public void Each_shared_van_has_its_true_number_of_events(string name, string kind, int count) =>
        Assert.Equal(count, Decode(name).Count(one => one.Text("event") == kind));

    [Fact]
    public void Small_steps_back_in_a_log_of_two_receivers_do_not_add_up()
    {
        JsonNode[] positions = Child.RunGateway("decode", Needs.Capture("made/two-receivers.nmea.gz")).Json;

        Assert.Equal(["ok"], positions.Texts("fix").Distinct());
    }

    private static JsonNode[] Decode(string name)
    {
        string capture = Needs.Capture($"made/van-{name}.nmea.gz");
        string file = capture.Replace(".nmea.gz", ".geojson", StringComparison.Ordinal);
        string[] zones = File.Exists(file) ? ["--zones", file] : [];
        return Child.RunGateway(["decode", "--travel", "--trips", "--speed-limit", "100", .. zones, capture]).Json;
    }
}
