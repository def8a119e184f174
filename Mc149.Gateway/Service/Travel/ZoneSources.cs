namespace Mc149.Gateway.Service.Travel;

/// <summary>The zones of the gateway's own file.</summary>
/// <param name="Map">Null if they are not known: the file is bad, and there is no good copy.</param>
/// <param name="Problem">Why the file cannot be read, if it cannot.</param>
internal sealed record OwnZones(ZoneMap? Map, string? Problem = null)
{
    public static OwnZones None { get; } = new(ZoneMap.Empty);
}

/// <summary>
/// Decides which zones are in force. Those from the broker take the place of the gateway's own, once they are whole.
/// </summary>
/// <param name="settings">Those in force.</param>
/// <param name="own">Those of the file.</param>
internal sealed class ZoneSources(SettingValues settings, OwnZones own)
{
    private const string InlineMark = "inline";

    private ZoneText? lastWhole;

    // Names zones that were in force but are not on the card. Until they come again no zones count,
    // since older ones in their place would end visits that still go on.
    private string? lostMark;

    public OwnZones Own => own;

    /// <summary>The last zones from the broker that were whole; null if the own ones count.</summary>
    public ZoneText? FromBroker => NamesSet ? lastWhole : NamedIn(settings);

    /// <summary>The setting, if it names a set that has not come. Each new document gives another object.</summary>
    public ZoneText? Lacking => NamedIn(settings) is { Set: { } name } named && name != FromBroker?.Set ? named : null;

    /// <summary>Null if they are not known.</summary>
    public ZoneMap? InForce
    {
        get
        {
            if (FromBroker is { } whole)
            {
                return whole.Map;
            }

            return LostMark == null ? own.Map : null;
        }
    }

    /// <summary>A short name for the zones from the broker that are in force, which the state can hold.</summary>
    public string? Mark => MarkOf(FromBroker) ?? LostMark;

    private bool NamesSet => NamedIn(settings)?.Set != null;

    private string? LostMark => NamesSet ? lostMark : null;

    /// <summary>Notes the zones that are to stay in force if the next settings name a set.</summary>
    public void FollowSettings()
    {
        lastWhole = FromBroker;
        lostMark = LostMark;
    }

    /// <summary>Takes what <see cref="FromBroker"/> and <see cref="Mark"/> were when each was last saved.</summary>
    public void Resume(ZoneText? saved, string? mark)
    {
        bool isNamed = saved?.Set != null && saved.Set == NamedIn(settings)?.Set;
        bool isOutdated = !isNamed && mark != null && mark != MarkOf(saved);
        lastWhole = isOutdated ? null : saved;
        lostMark = isOutdated ? mark : null;
    }

    /// <summary>Takes a set that has come, unless it is no longer wanted.</summary>
    public void Take(ZoneText set)
    {
        if (Lacking?.Set == set.Set)
        {
            lastWhole = set;
            lostMark = null;
        }
    }

    private static string? MarkOf(ZoneText? zones) => zones == null ? null : zones.Set?.ToString() ?? InlineMark;

    private static ZoneText? NamedIn(SettingValues settings) =>
        settings.OriginOf(HostSettings.Zones) is null or "default" ? null : (ZoneText?)settings.Get(HostSettings.Zones);
}
