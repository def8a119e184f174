using System.Buffers;
using Mc149.Gateway.Service;
using Mc149.Gateway.Service.Observers;
using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Gateway.Tests.Gnss;

public class AntennaTests : Scratch
{
    [Theory]
    [InlineData("made/antenna-fades.nmea.gz", 1)]
    [InlineData("made/antenna-steps.nmea.gz", 1)]
    [InlineData("made/half-blocked.nmea.gz", 1)]
    [InlineData("ranges/day.nvmx.gz", 0)]
    [InlineData("ranges/forest.nvmx.gz", 0)]
    [InlineData("ranges/field-test.nvmx.gz", 0)]
    [InlineData("field/station.nmea.gz", 0)]
    [InlineData("field/drive.nmea.gz", 0)]
    [InlineData("field/walk.nmea.gz", 0)]
    public void Only_a_fixed_antenna_that_declines_raises_the_alarm(string capture, int events)
    {
        Result result = Child.RunGateway("decode", "--events", Needs.Capture(capture));

        Assert.Equal((0, events), (result.ExitCode, result.Json.Count(one => one.Text("alarm") == "antenna-degraded")));
    }

    [Fact]
    public void The_usual_sky_and_the_alarm_outlast_restarts_until_the_present_sky_is_accepted()
    {
        byte[] capture = Replayed.Bytes("made/antenna-steps.nmea.gz");
        byte[] Part(int fromPercent, int toPercent) =>
            capture[(capture.Length / 100 * fromPercent)..(capture.Length / 100 * toPercent)];
        static AntennaWatch Accepting(ObserverContext context)
        {
            var watch = new AntennaWatch(context);
            watch.CarryOut(new SettingValues(HostSettings.Table) { [HostSettings.AcceptSky] = 1 });
            return watch;
        }

        var before = Replayed.Into(context => new AntennaWatch(context), Part(0, 48), Folder);
        var after = Replayed.Into(context => new AntennaWatch(context), Part(52, 62), Folder);
        var restarted = Replayed.Into(context => new AntennaWatch(context), Part(62, 63), Folder);
        var accepted = Replayed.Into(Accepting, Part(63, 100), Folder);

        Assert.Equal(
            [true, false, false, true], new[] { before, after, restarted, accepted }.Select(run => run.Alarms.IsEmpty));
        Assert.Equal(-8, after.Health.Number("antennaChange"), 1.5);
        Assert.Equal(before.Health.Number("antennaLevel") - 8, after.Health.Number("antennaLevel"), 2.5);
    }

    [Fact]
    public void The_level_is_left_out_once_skies_have_stopped()
    {
        var settings = new SettingValues(HostSettings.Table);
        var watch = new AntennaWatch(new ObserverContext(settings, (_, _) => { }));
        Wire.Positions(Replayed.Bytes("nvmx/tokyo.nmea"), new DecoderOptions { Observer = new ObserverList { watch } });
        var heard = new JsonObject();
        var silent = new JsonObject();

        watch.Report(heard);
        watch.Tick(60_000);
        watch.Report(silent);

        Assert.InRange(heard.Number("antennaLevel"), 35, 55);
        Assert.Empty(silent);
    }

    [Fact]
    public void The_simulators_fade_raises_it_within_twenty_minutes_after_a_quarter_of_an_hour_of_learning()
    {
        var module = new SimulatedModule(Route.Default with { SizeMetres = 0 }, 1);
        var bytes = new ArrayBufferWriter<byte>();
        for (int second = 0; second < 35 * 60; second++)
        {
            module.LossDb = Math.Clamp((second - 900) / 60, 0, 10);
            module.Beat(Wire.Start.AddSeconds(second), bytes);
        }

        Assert.False(
            Replayed.Into(context => new AntennaWatch(context), bytes.WrittenSpan.ToArray(), Folder).Alarms.IsEmpty);
    }
}
