using System.CommandLine;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Files.Captures;
using Mc149.Gateway.Service.Features;
using Mc149.Gnss.Checks;
using Mc149.Gnss.Geoid;

namespace Mc149.Gateway.Cli.Commands;

internal static class DecodeCommand
{
    public static readonly (string, string) Files =
        ("FILE", "Captures, plain or gzipped, or folders of them; - is standard input.");

    public static readonly DateSetting Date = new("date",
        "The UTC day on which the log starts: dates one without dates, and corrects a rollover.");

    private static readonly SwitchSetting Sky = new(
        "sky", "Gives a sky payload for each epoch in place of its position.");
    private static readonly SwitchSetting Frames = new("frames", "Gives every frame and sentence with all its fields.");
    private static readonly SwitchSetting Events = new("events", "Gives the rise and fall of each alarm.");
    private static readonly ChoiceSetting Format = new(
        "format", ["json", "csv", "gpx", "geojson"], "For positions: json, csv, gpx or geojson.")
    { Default = "json" };

    private static readonly Setting[] InPlaceOfPositions = [Sky, Frames, Events];

    public static Command Create() => Subcommand.Create(
        "decode",
        "Turns a capture into JSON lines, one for each epoch.",
        [Sky, Frames, Events, Format, CoreSettings.Tolerance, Date, CoreSettings.WeekFloor, .. Flags.ForTrust],
        Files,
        Run);

    public static DateOptions DateOptionsOf(UserSettings settings) =>
        new(
            settings.IsFlag(CoreSettings.WeekFloor) ? settings.Whole(CoreSettings.WeekFloor) : null,
            settings.Whole(Date));

    private static int Run(UserSettings settings, string[] paths)
    {
        string format = settings.Choice(Format);
        if (InPlaceOfPositions.Count(settings.IsOn) + (format == "json" ? 0 : 1) > 1)
        {
            throw new UsageException("--sky, --frames, --events and --format do not go together. Choose one.");
        }

        if (settings.IsFlag(CoreSettings.Tolerance) && InPlaceOfPositions.FirstOrDefault(settings.IsOn) is { } other)
        {
            throw new UsageException($"--tolerance thins positions, so it does not go with --{other.Name}.");
        }

        var output = new StandardOutput();
        var capture = new Capture(paths, DateOptionsOf(settings), Log.Default) { BeforeWaiting = output.Flush };
        try
        {
            string counts = settings.IsOn(Frames)
                ? DecodeFrames(capture, output)
                : DecodeEpochs(capture, output, settings, format);
            output.Flush();
            Log.Default.Say(counts + capture.Summary);
            capture.ThrowIfDamaged();
            return 0;
        }
        catch (FailureException)
        {
            output.Flush();
            throw;
        }
    }

    private static string DecodeFrames(Capture capture, StandardOutput output)
    {
        using var frames = new FrameWriter(output);
        capture.Read(frames, null);
        return "";
    }

    private static string DecodeEpochs(Capture capture, StandardOutput output, UserSettings settings, string format)
    {
        TrackWriter? track = TrackWriter.For(format, output, capture.Name);
        (bool wantsSky, bool wantsEvents) = (settings.IsOn(Sky), settings.IsOn(Events));
        var features = new FeatureSet();
        var options = new DecoderOptions(settings.Values([CoreSettings.Tolerance, .. Flags.ForTrust]))
        {
            StartUnixDay = settings.Whole(Date) ?? 0,
            Geoid = Egm96.SeparationMm,
            Evidence = new RangeExaminer(),
            OnEvent = wantsEvents ? WriteLine : null,
            Observer = features,
        };
        var context = new FeatureContext(options.Settings, (alarm, isUp) => options.HostAlarms[alarm] = isUp);
        if (wantsEvents)
        {
            features.Add(new AntennaWatch(context));
        }

        var tally = new EpochTally(DateOptionsOf(settings));
        CaptureDecoder decoder = wantsSky ? new(null, Take, options) : new(Take, null, options);
        try
        {
            capture.Read(decoder, decoder);
        }
        finally
        {
            decoder.Finish();
            features.Finish();
            track?.Finish();
        }

        if (tally.Epochs == 0)
        {
            string lack = wantsSky
                ? "has no satellite data: that takes GSV sentences or r frames, which the module omits at 20 Hz."
                : "has no positions: that takes GGA, GLL, GNS or RMC sentences, or x frames. "
                    + "--frames shows what it holds.";
            throw new FailureException($"{capture.Name} {lack}");
        }

        tally.Warnings().ToList().ForEach(Log.Default.Say);
        return tally.Summary(isThinned: options.ToleranceMm > 0, decoder.Repeats) + "; ";

        void Take(Epoch epoch, byte[] json, int count)
        {
            tally.Add(epoch);
            if (epoch.FollowsGap)
            {
                track?.Break();
            }

            if (track != null)
            {
                track.Add(json.AsSpan(0, count));
            }
            else if (!wantsEvents)
            {
                WriteLine(json, count);
            }
        }

        void WriteLine(byte[] json, int count)
        {
            output.Write(json.AsSpan(0, count));
            output.Write("\n"u8);
        }
    }
}
