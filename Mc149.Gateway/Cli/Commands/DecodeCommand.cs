using System.CommandLine;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Files.Captures;
using Mc149.Gateway.Local.Rtcm;
using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service;
using Mc149.Gateway.Service.Observers;
using Mc149.Gateway.Service.Travel;
using Mc149.Gnss.Checks;
using Mc149.Gnss.Geoid;

namespace Mc149.Gateway.Cli.Commands;

internal static class DecodeCommand
{
    public static readonly (string, string) Files =
        ("FILE", "Captures, plain or gzipped, or folders of them; - is standard input.");

    public static readonly DateSetting Date = new("date",
        "The UTC day on which the log starts: dates one without dates, and corrects a rollover.");

    private static readonly SwitchSetting Sky =
        new("sky", "Gives a sky payload for each epoch in place of its position.");
    private static readonly SwitchSetting Frames = new("frames", "Gives every frame and sentence with all its fields.");
    private static readonly SwitchSetting Events = new("events", "Gives the rise and fall of each alarm.");
    private static readonly SwitchSetting Survey =
        new("survey", "Gives the mean place of an antenna that stood still.");
    private static readonly SwitchSetting Travel =
        new("travel", "Gives the events that --trips, --zones and --speed-limit ask for; with none, trips.");

    private static readonly ChoiceSetting Format = new(
        "format", ["json", "csv", "gpx", "geojson", "rtcm3"],
            "For positions json, csv, gpx or geojson; for ranges rtcm3.")
    { Default = "json" };

    private static readonly Setting[] InPlaceOfPositions = [Sky, Frames, Events, Survey, Travel];
    private static readonly Setting[] ForPace = [CoreSettings.Tolerance, CoreSettings.Metered];
    private static readonly Setting[] ForTravel =
        [HostSettings.Trips, HostSettings.Zones, HostSettings.SpeedLimit, HostSettings.StopTime];
    private static readonly Setting[] AsForRun = [.. ForPace, .. Flags.ForTrust, .. ForTravel, HostSettings.RtcmMsm];

    public static Command Create() => Subcommand.Create(
        "decode",
        "Turns a capture into JSON lines, one for each epoch.",
        [.. InPlaceOfPositions, Format, Date, CoreSettings.WeekFloor, .. AsForRun],
        Files,
        Run);

    public static DateOptions DateOptionsOf(UserSettings settings) => new(
        settings.IsFlag(CoreSettings.WeekFloor) ? settings.Whole(CoreSettings.WeekFloor) : null,
        settings.Whole(Date));

    private static int Run(UserSettings settings, string[] paths)
    {
        RefuseClashes(settings);
        var output = new StandardOutput();
        var capture = new Capture(paths, DateOptionsOf(settings), Log.Default) { BeforeWaiting = output.Flush };
        try
        {
            string counts =
                settings.IsOn(Frames) ? DecodeFrames(capture, output) : DecodeEpochs(capture, output, settings);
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

    private static void RefuseClashes(UserSettings settings)
    {
        if (InPlaceOfPositions.Count(settings.IsOn) + (settings.Choice(Format) == "json" ? 0 : 1) > 1)
        {
            throw new UsageException(
                "--sky, --frames, --events, --survey, --travel and --format do not go together. Choose one.");
        }

        if (ForPace.FirstOrDefault(settings.IsFlag) is { } pace
            && InPlaceOfPositions.FirstOrDefault(settings.IsOn) is { } other)
        {
            throw new UsageException($"--{pace.Name} thins positions, so it does not go with --{other.Name}.");
        }

        if (!settings.IsOn(Travel) && ForTravel.FirstOrDefault(settings.IsFlag) is { } stray)
        {
            throw new UsageException($"--{stray.Name} needs --travel.");
        }
    }

    private static string DecodeFrames(Capture capture, StandardOutput output)
    {
        using var frames = new FrameWriter(output);
        capture.Read(frames, null);
        return "";
    }

    private static string DecodeEpochs(Capture capture, StandardOutput output, UserSettings settings)
    {
        TrackWriter? track = TrackWriter.For(settings.Choice(Format), output, capture.Name);
        var observers = new ObserverList();
        var options = new DecoderOptions(settings.Values(AsForRun))
        {
            StartUnixDay = settings.Whole(Date) ?? 0,
            Geoid = Egm96.SeparationMm,
            Evidence = new RangeExaminer(),
            OnEvent = settings.IsOn(Events) ? (json, count) => output.WriteLine(json.AsSpan(0, count)) : null,
            Observer = observers,
        };
        observers.AddRange(ObserversFor(settings, options, output));
        GatewayObserver? observer = observers.LastOrDefault();
        var tally = new EpochTally(DateOptionsOf(settings));
        CaptureDecoder decoder = settings.IsOn(Sky) ? new(null, Take, options) : new(Take, null, options);
        try
        {
            capture.Read(decoder, decoder);
        }
        finally
        {
            decoder.Finish();
            (observer as TravelWatch)?.EndCapture();
            observers.Finish();
            track?.Finish();
        }

        if (LackOf(observer, tally, settings.IsOn(Sky)) is { } lack)
        {
            throw new FailureException($"{capture.Name} {lack}");
        }

        if (observer is SurveyRun survey)
        {
            output.WriteLine(survey.Result().Utf8());
        }

        tally.Warnings().ToList().ForEach(Log.Default.Say);
        return tally.Summary(isThinned: options.ToleranceMm > 0 || settings.IsOn(CoreSettings.Metered), decoder.Repeats)
            + "; ";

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
            else if (observer == null)
            {
                output.WriteLine(json.AsSpan(0, count));
            }
        }
    }

    // The last one gives what is asked for. None if positions or skies are wanted.
    private static GatewayObserver[] ObserversFor(UserSettings settings, DecoderOptions options, StandardOutput output)
    {
        var context = new ObserverContext(options.Settings, (alarm, isUp) => options.HostAlarms[alarm] = isUp);
        if (settings.IsOn(Travel))
        {
            if (!ForTravel[..3].Any(settings.IsFlag))
            {
                options.Settings[HostSettings.Trips] = 1;
            }

            OwnZones own = settings.ZonesPath() is { } path ? new(ZoneReader.ReadFile(path)) : OwnZones.None;
            var zones = new ZoneSources(context.Settings, own);
            return [new TravelWatch(context, zones, payload => output.WriteLine(payload))];
        }

        if (settings.Choice(Format) == "rtcm3")
        {
            var ranges = new RangeSupply(context, (RangeExaminer)options.Evidence!);
            return [ranges, new Corrections(context, ranges, [new PlainRtcmOutput(frames => output.Write(frames))])];
        }

        if (settings.IsOn(Survey))
        {
            return [new SurveyRun(context, long.MaxValue)];
        }

        return settings.IsOn(Events) ? [new SiteWatch(context), new AntennaWatch(context)] : [];
    }

    private static string? LackOf(GatewayObserver? observer, EpochTally tally, bool wantsSky) => observer switch
    {
        _ when tally.Epochs == 0 && wantsSky =>
            "has no satellite data: that takes GSV sentences or r frames, which the module omits at 20 Hz.",
        _ when tally.Epochs == 0 =>
            "has no positions: that takes GGA, GLL, GNS or RMC sentences, or x frames. --frames shows what it holds.",
        Corrections { HasServed: false } =>
            "has no ranges that are believed. NMEA carries none, nor does NVMX at 20 Hz.",
        SurveyRun { HasFailed: true } => "is of an antenna that moved, so it gives no survey.",
        SurveyRun survey when survey.Result()["lat"] == null => "has no believed fix with a date and a height.",
        _ => null,
    };
}
