using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Service.Observers;

/// <summary>Runs the rules of travel by the settings in force, and says when their state is worth saving.</summary>
internal sealed class TravelWatch : GatewayObserver, IStatePart
{
    private const long SaveEveryMs = 60_000;
    private const double FastMetresPerSecond = 8;
    private const int MostZonesInHealth = 20;

    private readonly ObserverContext context;
    private readonly ZoneSources zones;
    private readonly TravelRules rules;
    private readonly CoarsePlaces coarsePlaces = new();
    private readonly WithheldTrack withheld;

    // The receiver's time at the first move since the last save.
    private long? unsavedSinceMs;
    private long? lastFixUnixMs;
    private long? lastFixMs;
    private long? savedMs;
    private bool isFollowing = true;
    private bool hasNewFix;
    private bool wasFast;
    private bool isSavedAsSlow;
    private bool hasSent;

    // Null once a command has set the odometer.
    private double? startMetres;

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
            hasSent = true;
        });
        withheld = new WithheldTrack(rules);
        TravelState? saved = context.Remembered.Travel;
        if (context.MayBeOutdated)
        {
            rules.Resume(TravelState.OdometerAlone(saved?.OdometerMetres ?? 0));
        }
        else if (saved != null)
        {
            rules.Resume(saved);
        }

        startMetres = rules.Trips.OdometerMetres;
    }

    /// <summary>Null if this run has sent no event and set no odometer, so the saved state can stay as it is.</summary>
    public OtherRun? Run =>
        hasSent || startMetres == null ? new(rules.ToState(), rules.Trips.OdometerMetres - startMetres) : null;

    private bool HasZones => zones.InForce is { Parts.Length: > 0 };

    private bool IsOn => context.Settings.IsOn(HostSettings.Trips) || context.Settings[HostSettings.SpeedLimit] > 0
        || HasZones || rules.Trips.Open != null || rules.Visits.EnteredMs.Count > 0;

    public override void OnEpoch(Epoch epoch, bool isTimeBelieved)
    {
        if (epoch.UnixMs == Scaled.Unknown)
        {
            return;
        }

        TravelFix[] believedLate = withheld.Take(epoch);
        if (!IsOn)
        {
            ForgetIfFollowing();
            return;
        }

        foreach (TravelFix fix in believedLate)
        {
            Add(coarsePlaces.Refine(fix, trackDegrees: double.NaN));
        }

        if (epoch.Fix == Fix.Ok)
        {
            double track = epoch.TrackMillidegrees == Scaled.Unknown ? double.NaN : epoch.TrackMillidegrees / 1e3;
            bool followsJump = epoch.ConfirmsJump && believedLate.Length == 0;
            Add(coarsePlaces.Refine(TravelFix.Of(epoch), track) with { FollowsJump = followsJump });
        }
        else if (isTimeBelieved && epoch.UnixMs - lastFixUnixMs is { } forMs)
        {
            NoteNoFix(forMs);
        }
    }

    public override void Tick(long nowMs)
    {
        if (hasNewFix || lastFixMs == null)
        {
            hasNewFix = false;
            lastFixMs = nowMs;
            SaveAtRest(nowMs);
        }
        else if (nowMs - lastFixMs > FixStep.ShortMs && IsOn)
        {
            NoteNoFix(nowMs - lastFixMs.Value);
        }
    }

    public override void CarryOut(SettingValues applied)
    {
        if (applied.Has(HostSettings.Odometer))
        {
            context.Say($"the odometer is set to {applied[HostSettings.Odometer]} m, "
                + $"from {rules.Trips.OdometerMetres:0} m");
            startMetres = null;
            rules.Trips.OdometerMetres = applied[HostSettings.Odometer];
            context.NoteChange();
        }
    }

    public override string? Prepare(SettingValues wanted)
    {
        bool hasTrips = (wanted.Has(HostSettings.Trips) ? wanted : context.Settings).IsOn(HostSettings.Trips);
        return wanted.Has(HostSettings.Odometer) && !hasTrips
            ? "there is no odometer without trips"
            : (wanted.Given(HostSettings.Zones) as ZoneText)?.Problem;
    }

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
        savedMs = lastFixMs;
        unsavedSinceMs = null;
        isSavedAsSlow = !wasFast;
        return state with { Travel = rules.ToState(), TakenOverMetres = context.Remembered.TakenOverMetres };
    }

    private void Add(TravelFix fix)
    {
        lastFixUnixMs = fix.UnixMs;
        hasNewFix = true;
        Apply(() => rules.Add(fix));
        SaveAtChangeOfPace(fix);
    }

    private void NoteNoFix(long forMs) => Apply(() => rules.NoteNoFix(forMs));

    private void Apply(Action change)
    {
        FollowSettings();
        TravelFix? wasAt = rules.Place;
        bool wasSpeeding = rules.Speeding.IsReportable;
        bool wasMoving = rules.IsMoving;
        change();
        if (wasMoving && !rules.IsMoving && context.Settings.IsOn(HostSettings.Trips))
        {
            context.NoteChange();
        }

        if (wasAt != rules.Place)
        {
            unsavedSinceMs ??= rules.Place?.UnixMs;
        }

        bool isMoveDue = unsavedSinceMs is { } sinceMs
            && (rules.IsAtRest || Math.Abs(rules.Place!.Value.UnixMs - sinceMs) >= SaveEveryMs);
        if (isMoveDue || (rules.Speeding.IsReportable && !wasSpeeding))
        {
            context.RequestSave();
        }
    }

    private void ForgetIfFollowing()
    {
        if (isFollowing)
        {
            isFollowing = false;
            unsavedSinceMs = null;
            rules.Forget();
        }
    }

    // Starting the engine may cut the power. A recent saved time then shows that the gap was short,
    // so the distance driven in it counts.
    private void SaveAtRest(long nowMs)
    {
        savedMs ??= nowMs;
        if (nowMs - savedMs >= SaveEveryMs && rules.IsAtRest && context.Settings.IsOn(HostSettings.Trips))
        {
            context.RequestSave();
        }
    }

    // After a power cut, the saved speed decides whether it had parked.
    private void SaveAtChangeOfPace(TravelFix fix)
    {
        bool hasSlowed = wasFast && fix.MetresPerSecond < ProgressCheck.SlowedMetresPerSecond;

        // The rules lag the fixes, and it is their state that is saved.
        double judgedSpeed = rules.IsAtRest ? 0 : rules.Place!.Value.MetresPerSecond;
        bool hasSpedUp = !wasFast && Math.Min(judgedSpeed, fix.MetresPerSecond) >= FastMetresPerSecond;
        if (!hasSlowed && !hasSpedUp)
        {
            return;
        }

        wasFast = hasSpedUp;
        if (!rules.IsAtRest && (hasSlowed || isSavedAsSlow))
        {
            context.RequestSave();
        }
    }

    private void FollowSettings()
    {
        isFollowing = true;
        SettingValues settings = context.Settings;
        long limitMetresAnHour = settings[HostSettings.SpeedLimit];
        rules.FindsTrips = settings.IsOn(HostSettings.Trips);
        rules.StopMs = 1000 * settings[HostSettings.StopTime];
        rules.LimitMetresPerSecond = limitMetresAnHour > 0 ? limitMetresAnHour / 3600.0 : null;
        rules.Visits.Map = zones.InForce;
    }
}
