using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Service.Features;

/// <summary>Runs the rules of travel by the settings in force, and keeps their state over a power cut.</summary>
internal sealed class TravelWatch : Feature
{
    // If the receiver gives no speed, a move of so far in so long gives one. A shorter may be drift.
    private const double DerivedMetres = 12;
    private const long DerivedMs = 10_000;
    private const long SaveEveryMs = 10_000;

    private readonly FeatureContext context;
    private readonly ZoneSource zones;
    private readonly StateFile? file;
    private readonly TravelRules rules;
    private TravelFix earlier;
    private long savedMs;
    private bool hasNews;

    public TravelWatch(FeatureContext context, ZoneSource zones, Action<byte[]> send)
    {
        (this.context, this.zones, file) = (context, zones, context.FileOf("travel.json"));
        rules = new TravelRules(happened =>
        {
            send(happened.ToJson().Utf8());
            hasNews = true;
        });
        file?.Load(Restore);
    }

    private bool IsOn => context.Settings.IsOn(HostSettings.Trips) || context.Settings[HostSettings.SpeedLimit] > 0
        || zones.InForce(context.Settings).Parts.Length > 0 || rules.Trips.Open != null
        || rules.Visits.EnteredMs.Count > 0;

    public override void OnEpoch(Epoch epoch)
    {
        if (epoch is not { Fix: Fix.Ok, UnixMs: not Scaled.Unknown })
        {
            return;
        }

        if (!IsOn)
        {
            rules.Forget();
            return;
        }

        SettingValues settings = context.Settings;
        (rules.FindsTrips, rules.StopMs) = (settings.IsOn(HostSettings.Trips), 1000 * settings[HostSettings.StopTime]);
        rules.LimitMetresPerSecond =
            settings[HostSettings.SpeedLimit] is > 0 and long metresAnHour ? metresAnHour / 3600.0 : null;
        rules.Visits.Map = zones.InForce(settings);

        // A van may be switched off as soon as it stands, so each halt is saved.
        (bool wasMoving, TravelFix? wasAt) = (rules.Motion.IsMoving, rules.Motion.Place);
        rules.Add(FixOf(epoch));
        if (hasNews)
        {
            context.NoteChange();
        }

        bool isDue = !wasMoving || !rules.Motion.IsMoving || epoch.UnixMs - savedMs >= SaveEveryMs;
        if (hasNews || savedMs == 0 || (isDue && wasAt != rules.Motion.Place))
        {
            (savedMs, hasNews) = (epoch.UnixMs, false);
            Save();
        }
    }

    public override string? Prepare(SettingValues wanted) => ZoneSource.ProblemWith(wanted);

    public override void Report(JsonObject health)
    {
        if (context.Settings.IsOn(HostSettings.Trips))
        {
            health.AddKnown("odometer", rules.Trips.OdometerMetres);
        }

        if (zones.InForce(context.Settings).Parts.Length > 0)
        {
            health["zones"] = new JsonArray([.. rules.Visits.EnteredMs.Keys.Take(20).Select(name => (JsonNode)name)]);
        }

        if (IsOn)
        {
            health["moving"] = rules.IsMoving;
        }
    }

    public override void Finish()
    {
        (file == null ? rules.Finish : (Action)rules.Pause)();
        if (savedMs != 0 && rules.Motion.Place != null)
        {
            Save();
        }

        file?.Finish();
    }

    private static TravelFix FixIn(double[] numbers) => new((long)numbers[0], numbers[1], numbers[2], 0);

    private static double[] NumbersOf(TravelFix fix) => [fix.UnixMs, fix.Latitude, fix.Longitude];

    private TravelFix FixOf(Epoch epoch)
    {
        var fix = new TravelFix(epoch.UnixMs, epoch.LatitudeNanodegrees / 1e9, epoch.LongitudeNanodegrees / 1e9,
            epoch.SpeedMmPerSecond / 1e3);
        if (epoch.SpeedMmPerSecond != Scaled.Unknown)
        {
            return earlier = fix;
        }

        (double metres, double seconds) = (earlier.MetresTo(fix), Math.Abs(fix.UnixMs - earlier.UnixMs) / 1000.0);
        if (seconds >= 1 && (metres >= DerivedMetres || 1000 * seconds >= DerivedMs))
        {
            return earlier = fix with { MetresPerSecond = metres >= DerivedMetres ? metres / seconds : 0 };
        }

        return fix with
        {
            MetresPerSecond =
            Math.Min(earlier.MetresPerSecond, seconds < 1 ? double.MaxValue : DerivedMetres / seconds)
        };
    }

    private void Save() => file?.Save(new JsonObject
    {
        ["place"] = JsonText.Numbers(NumbersOf(rules.Motion.Place!.Value)),
        ["odometer"] = rules.Trips.OdometerMetres,
        ["trip"] = rules.Trips.Open is { } trip ? JsonText.Numbers(
            [.. NumbersOf(trip.Counted), trip.StartMs, trip.Metres, trip.MostMetresPerSecond]) : null,
        ["zones"] =
            new JsonObject(rules.Visits.EnteredMs.Select(one => KeyValuePair.Create(one.Key, (JsonNode?)one.Value))),
    });

    private bool Restore(JsonNode saved)
    {
        rules.Motion.Place = FixIn(saved["place"]!.Numbers());
        rules.Trips.Open =
            saved["trip"]?.Numbers() is { } trip ? new((long)trip[3], FixIn(trip), trip[4], trip[5]) : null;
        rules.Trips.OdometerMetres = (double)saved["odometer"]!;
        foreach ((string name, JsonNode? enteredMs) in saved["zones"]!.AsObject())
        {
            rules.Visits.EnteredMs[name] = (long)enteredMs!;
        }

        return true;
    }
}
