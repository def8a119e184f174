using Mc149.Gateway.Simulator;
using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Tests.Gnss;

public class SurveyTests : Station
{
    [Theory]
    [InlineData("pair/base.nvmx", 35.134707705, 136.977577939, 104.853)]
    [InlineData("pair/rover.nvmx", 35.13469901, 136.97757549, 104.8626)]
    [InlineData("ranges/day.nvmx.gz", 47.702668, 16.301673, null)]
    public void The_stated_error_holds_the_published_place(string capture, double lat, double lon, double? height)
    {
        JsonNode survey = Assert.Single(Child.RunGateway("decode", "--survey", Needs.Capture(capture)).Json);
        Vector3d off =
            new LocalFrame(survey.Number("lat"), survey.Number("lon"), 0).Origin - new LocalFrame(lat, lon, 0).Origin;

        Assert.InRange(survey.Number("eph"), Math.Max(2, off.Length), 15);
        Assert.InRange(survey.Number("epv"), Math.Abs((survey.Number("altHAE") - height) ?? 0), 30);
    }

    [Theory]
    [InlineData("field/walk.nmea.gz", 1)]
    [InlineData("made/parked-drift.nmea.gz", 0)]
    [InlineData("ranges/forest.nvmx.gz", 0)]
    [InlineData("ranges/canyon.nvmx.gz", 0)]
    public void It_fails_if_the_antenna_moves_but_not_for_drift(string capture, int exitCode) =>
        Assert.Equal(exitCode, Child.RunGateway("decode", "--survey", Needs.Capture(capture)).ExitCode);

    [Fact]
    public void A_survey_lasts_over_a_restart_and_becomes_the_site()
    {
        byte[] Still(int first, int count) => Wire.Join(Enumerable.Range(first, count).Select(second =>
            Wire.Nvmx((Route.Default with { SizeMetres = 0 })
                .At(Wire.Start.AddSeconds(second), SatelliteSystems.Both, false))));
        Child first = RunOnline("--passive");
        Assert.Contains("no survey", User.Ask("site survey").Text("message"), StringComparison.Ordinal);
        User.Ask("survey 100");
        Send(Still(0, 60));
        StopWhenAllIsRead(first);
        RunOnline("--passive");
        Assert.Contains("60 of 100", User.Ask("site survey").Text("message"), StringComparison.Ordinal);
        Send(Still(100, 45));

        Payload.AssertFitsSchema("health", User.Wait("mc149/health", "\"state\":\"done\"").Json);
        Assert.Matches(
            @"^55\.806\d+,37\.541\d+,17[12]", User.Ask("site survey config")["config"]!["site"]!.Text("value"));
    }
}
