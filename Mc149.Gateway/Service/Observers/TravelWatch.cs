using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Service.Observers;

/// <summary>Runs the rules of travel by the settings in force, and says when their state is worth saving.</summary>
internal sealed class TravelWatch : GatewayObserver, IStatePart
{
    private const long SaveEveryMs = 60_000;
    private const long FastMmPerSecond = 8000;
    private const long SlowMmPerSecond = 4000;
    private const int MostZonesInHealth = 20;

    private readonly ObserverContext context;
    private readonly ZoneSources zones;
    private readonly TravelRules rules;
    private readonly FixMaker fixes = new();

    // The receiver's time at the first move since the last save.
    private long? unsavedSinceMs;
    private bool wasFast;

    /// <param name="context">What it works with.</param>
    /// <param name="zones">Says which are in force.</param>
    /// <param name="send">Takes each event's payload, and has it saved with the state.</param>
    public TravelWatch(ObserverContext context, ZoneSources zones, Action<byte[]> send)
    {
        this.context = context;
        this.zones = zones;
        rules = new TravelRules(happened =>
        {
            send(happened.ToJson().Utf8());
            context.NoteChange();
        });
        TravelState? saved = context.Remembered.Travel;
        if (context.MayBeOutdated)
        {
            rules.Resume(TravelState.OdometerAlone(saved?.OdometerMetres ?? 0));
        }
        else if (saved != null)
        {
            rules.Resume(saved);
        }
    }

    private bool HasZones => zones.InForce is { Parts.Length: > 0 };

    private bool IsOn => context.Settings.IsOn(HostSettings.Trips) || context.Settings[HostSettings.SpeedLimit] > 0
        || HasZones || rules.Trips.Open != null || rules.Visits.EnteredMs.Count > 0;

    public override void OnEpoch(Epoch epoch, bool isTimeBelieved)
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

        FollowSettings();
        TravelFix? wasAt = rules.Motion.Place;
        bool wasSpeeding = rules.Speeding.IsReportable;
        rules.Add(fixes.FixOf(epoch));
        if (wasAt != rules.Motion.Place)
        {
            unsavedSinceMs ??= epoch.UnixMs;
        }

        // A van may be switched off as it rolls to a stand, so each slowing and each halt is saved.
        bool hasSlowed = wasFast && epoch.SpeedMmPerSecond is >= 0 and < SlowMmPerSecond;
        if (hasSlowed)
        {
            wasFast = false;
        }
        else if (epoch.SpeedMmPerSecond >= FastMmPerSecond)
        {
            wasFast = true;
        }

        bool isMoveDue = unsavedSinceMs is { } sinceMs
            && (hasSlowed || !rules.Motion.IsMoving || Math.Abs(epoch.UnixMs - sinceMs) >= SaveEveryMs);
        if (isMoveDue || (rules.Speeding.IsReportable && !wasSpeeding))
        {
            context.RequestSave();
        }
    }

    public override string? Prepare(SettingValues wanted) => (wanted.Given(HostSettings.Zones) as ZoneText)?.Problem;

    public override void Report(JsonObject health)
    {
        if (context.Settings.IsOn(HostSettings.Trips))
        {
            health.AddKnown("odometer", rules.Trips.OdometerMetres);
        }

        if (HasZones && rules.Visits.IsKnown)
        {
            IEnumerable<string> names = rules.Visits.EnteredMs.Keys.Take(MostZonesInHealth);
            health["zones"] = new JsonArray([.. names.Select(name => (JsonNode)name)]);
        }

        if (IsOn)
        {
            health["moving"] = rules.IsMoving;
        }
    }

    public override void Finish() => rules.Pause();

    /// <summary>Unlike a stop of the gateway, the end of a capture ends its trip.</summary>
    public void EndCapture() => rules.Finish();

    public GatewayState AddTo(GatewayState state)
    {
        unsavedSinceMs = null;
        return state with { Travel = rules.ToState() };
    }

    private void FollowSettings()
    {
        SettingValues settings = context.Settings;
        long limitMetresAnHour = settings[HostSettings.SpeedLimit];
        rules.FindsTrips = settings.IsOn(HostSettings.Trips);
        rules.StopMs = 1000 * settings[HostSettings.StopTime];
        rules.LimitMetresPerSecond = limitMetresAnHour > 0 ? limitMetresAnHour / 3600.0 : null;
        rules.Visits.Map = zones.InForce;
    }
}
