using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Tests.Commands;

/// <summary>The shared captures through decode, against their known truth.</summary>
public class EvidenceTests
{
    [Theory]
    [InlineData("nmea")]
    [InlineData("nvmx")]
    public void In_the_field_test_the_lie_is_withheld_and_the_truth_is_not(string protocol)
    {
        string capture = $"ranges/field-test.{protocol}.gz";
        JsonNode[] fixes = Fixes(capture);
        double OkShare(string from, string to) => fixes
            .Where(
                fix =>
                    fix.Text("time")![11..19] is string time && string.CompareOrdinal(time, from) >= 0
                        && string.CompareOrdinal(time, to) <= 0)
            .Average(fix => fix.Text("fix") == "ok" ? 1 : 0);

        Assert.InRange(OkShare("10:31:20", "10:34:50"), 0, 0.02);
        Assert.All(
            [OkShare("10:00", "10:25:00"), OkShare("10:28:30", "10:30:30"), OkShare("10:35:30", "11")],
            share => Assert.InRange(share, 0.95, 1));
        JsonNode[] events = [.. Decode(capture, "--events").Where(one => one.Text("alarm") == "spoofing")];
        Assert.Equal(["raised", "cleared"], events.Texts("event"));
        Assert.Equal(["glonass-silenced"], events[0].Names("evidence"));
        Payload.AssertFitsSchema("event", events[0]);
    }

    [Theory]
    [InlineData("ranges/day.nvmx.gz", 2841)]
    [InlineData("ranges/forest.nvmx.gz", 380)]
    [InlineData("ranges/canyon.nvmx.gz", 714)]
    [InlineData("made/valley.nmea.gz", 600)]
    [InlineData("made/strong-antenna.nmea.gz", 600)]
    [InlineData("made/resent.nmea.gz", 1600)]
    public void An_honest_capture_keeps_every_fix(string capture, int fixes)
    {
        Assert.Equal(Enumerable.Repeat("ok", fixes), Fixes(capture).Texts("fix"));
        Assert.Empty(Decode(capture, "--events").Texts("alarm").Except(["no-fix", "weak-signal"]));
    }

    [Theory]
    [InlineData("held", "^o{620}s{0,15}o+$")]
    [InlineData("stale", "^o{701}s{0,15}o+$")]
    [InlineData("garage", "^o{705}s{0,15}o+$")]
    [InlineData("fading-error", "^o{900}s{25,45}o+$")]
    [InlineData("outliers", "^o{900}s{600}o{359}(so{479})+s$")]
    [InlineData("lie-with-outlier", "^o{900}s{400}$")]
    public void A_made_up_journey_is_believed_when_it_should_be(string name, string fixes) =>
        Assert.Matches(fixes, string.Concat(Fixes($"made/{name}.nmea.gz").Select(fix => fix.Text("fix")![0])));

    [Fact]
    public void Four_strong_satellites_end_weak_signal_within_15_minutes()
    {
        JsonNode[] events = Decode("made/four-strong.nmea.gz", "--events");

        Assert.Equal(["raised", "cleared"], events.Texts("event"));
        Assert.InRange(((DateTime)events[1]["time"]! - (DateTime)events[0]["time"]!).TotalMinutes, 1, 15);
    }

    [Theory]
    [InlineData("ranges/day.nvmx.gz", 47.702668, 16.301673, 8)]
    [InlineData("pair/rover.nvmx", 35.13469901, 136.97757549, 8)]
    [InlineData("ranges/forest.nvmx.gz", null, null, 20)]
    [InlineData("field/window.nmea.gz", null, null, 40)]
    public void The_error_estimate_holds_the_true_place_nine_times_in_ten(
        string capture, double? lat, double? lon, double mostMedianMetres)
    {
        JsonNode[] fixes = Fixes(capture);
        double Median(string key) => fixes.Select(fix => fix.Number(key)).Order().ElementAt(fixes.Length / 2);
        var truth = new LocalFrame(
            lat ?? Median("lat"), lon ?? Median("lon"), capture[0] == 'p' ? 104.8626 : Median("altHAE"));
        Vector3d Error(JsonNode fix) =>
            truth.ToLocal(
                new LocalFrame(fix.Number("lat"), fix.Number("lon"), fix.Number("altHAE")).Origin - truth.Origin);

        Assert.InRange(fixes.Average(fix => (Error(fix) with { Z = 0 }).Length <= fix.Number("eph") ? 1 : 0), 0.9, 1);
        Assert.InRange(fixes.Average(fix => Math.Abs(Error(fix).Z) <= fix.Number("epv") ? 1 : 0), 0.9, 1);
        Assert.InRange(Median("eph"), 1, mostMedianMetres);
    }

    private static JsonNode[] Decode(string capture, params string[] flags) =>
        Child.RunGateway(["decode", "--week-floor", "2010-01-01", .. flags, Needs.Capture(capture)]).Json;

    private static JsonNode[] Fixes(string capture) =>
        [.. Decode(capture).Where(position => position.Text("fix") != "none")];
}
