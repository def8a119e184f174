using System.Text.Json.Serialization;
using Mc149.Gateway.Service.Travel;
using Mc149.Gnss.Antenna;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Survey;
using Mc149.Protocol.Portable.Timing;

namespace Mc149.Gateway.Service.State;

/// <summary>
/// All that a gateway remembers, at one moment. A part is null where there is nothing to remember.
/// The names of these properties, and of those within the parts, are the stored format.
/// </summary>
internal sealed record GatewayState
{
    public TravelState? Travel { get; init; }

    /// <summary>The odometer as it was taken over from 0.3.0, and so as a backup of that release has it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? TakenOverMetres { get; init; }

    public SurveyState? Survey { get; init; }

    /// <summary>The survey as it was taken over from 0.3.0, and so as a backup of that release has it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public SurveyState? TakenOverSurvey { get; init; }

    public AntennaState? Antenna { get; init; }

    public HoldoverState? Holdover { get; init; }

    public PlaceState? Place { get; init; }

    /// <summary>See <see cref="GatewayCore.KnownModule"/>.</summary>
    public string? Module { get; init; }

    /// <summary>The alarms whose last event was "raised".</summary>
    public string[]? Alarms { get; init; }

    /// <summary>Of the outlines of the zones that the broker last acknowledged.</summary>
    public string? OutlinesDigest { get; init; }

    /// <summary>See <see cref="ZoneSources.Mark"/>.</summary>
    public string? BrokerZones { get; init; }

    /// <summary>Set once a state has been lost whole: for how long online state-corrupt has told of that.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public long? LossShownMs { get; init; }

    /// <summary>The same for the saved settings and settings-corrupt.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public long? SettingsLossShownMs { get; init; }

    /// <summary>Whether settings have been saved, so that a missing file is a loss.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool HasSettings { get; init; }

    /// <summary>Messages that were dropped since health last reached the broker.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public long? Dropped { get; init; }

    /// <summary>Those that led to this state, and are neither delivered nor in a spool.</summary>
    public StoredEvent[]? Events { get; init; }
}

/// <summary>An observer that has a part of the state. It finds that part again in its context.</summary>
internal interface IStatePart
{
    /// <summary>
    /// Gives the state with its own part put in, which must not change afterwards: it is written on another thread.
    /// It is called under the core's lock, for every save.
    /// </summary>
    GatewayState AddTo(GatewayState state);
}

/// <summary>The stream is named by its subtopic.</summary>
internal sealed record StoredEvent(string Stream, string Payload);

internal sealed record SurveyState(long TargetSeconds, bool HasMoved, SurveyMeans Means);

internal sealed record AntennaState(Vector3d Place, bool IsDegraded, double ChangeDb, SkyCell[] Cells);

/// <summary>The clock's offset has been measured.</summary>
/// <param name="BootId">Names the run of the steady clock on which the last offset is dated.</param>
/// <param name="LastOffset">Null if it is not known, or if later ones were to come.</param>
internal sealed record HoldoverState(string? BootId, SavedOffset? LastOffset);

/// <summary>A <see cref="MeasuredOffset"/>, which as a type of the portable core cannot be a record.</summary>
internal sealed record SavedOffset(long SteadyNs, long OffsetNs, long JitterNs, double DriftNsPerSecond)
{
    public static SavedOffset? Of(MeasuredOffset? offset) =>
        offset == null ? null : new(offset.SteadyNs, offset.OffsetNs, offset.JitterNs, offset.DriftNsPerSecond);

    public MeasuredOffset ToMeasured() => new(SteadyNs, OffsetNs, JitterNs, DriftNsPerSecond);
}

/// <summary>The last known place.</summary>
/// <param name="Latitude">In degrees.</param>
/// <param name="Longitude">In degrees.</param>
/// <param name="Payload">The fix as it was published, which 0.2.0 did not save.</param>
/// <param name="IsLast">False if it was saved on the move, so that the broker may have had a newer one.</param>
internal sealed record PlaceState(double Latitude, double Longitude, string? Payload, bool IsLast);

/// <summary>The zones file as it was when it could last be read. It is large, and so has a file of its own.</summary>
internal sealed record SavedZones(string GeoJson);

/// <summary>The last zones from the broker that were whole. They too have a file of their own.</summary>
/// <param name="Text">The value of the setting.</param>
/// <param name="Packed">The set that it names, if it does.</param>
internal sealed record SavedBrokerZones(string Text, byte[]? Packed);
