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
/// <param name="saved">What <see cref="FromBroker"/> was in an earlier run.</param>
internal sealed class ZoneSources(SettingValues settings, OwnZones own, ZoneText? saved = null)
{
    private ZoneText? fromBroker = saved;

    // With nothing saved, an earlier run may still have had the set. To take it for no zones would end each visit.
    private bool isUnknown = saved == null && NamedIn(settings)?.Set != null && own.Map?.Parts is [];

    public OwnZones Own => own;

    /// <summary>The last zones from the broker that were whole; null if the own ones count.</summary>
    public ZoneText? FromBroker
    {
        get
        {
            ZoneText? named = NamedIn(settings);
            if (named?.Set == null)
            {
                fromBroker = named;
                isUnknown = false;
            }

            return fromBroker;
        }
    }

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

            return isUnknown ? null : own.Map;
        }
    }

    /// <summary>Takes a set that has come, unless it is no longer wanted.</summary>
    public void Take(ZoneText set)
    {
        if (Lacking?.Set == set.Set)
        {
            fromBroker = set;
        }
    }

    private static ZoneText? NamedIn(SettingValues settings) =>
        settings.OriginOf(HostSettings.Zones) is null or "default" ? null : (ZoneText?)settings.Get(HostSettings.Zones);
}
