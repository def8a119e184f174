using System;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>Where a fixed antenna is known to stand. A fix beyond the radius is false, whatever its height.</summary>
public sealed class Site
{
    /// <summary>The radius that holds unless another is given.</summary>
    public const long DefaultRadiusMm = 25_000;

    private readonly EcefPoint centre = new();

    /// <summary>A place on the Earth and a radius above 0; anything else throws.</summary>
    public Site(long latitudeNanodegrees, long longitudeNanodegrees, long radiusMm)
    {
        if (Wgs84.IsOutOfRange(latitudeNanodegrees, longitudeNanodegrees) || radiusMm <= 0)
        {
            throw new ArgumentException("A site needs a place on the Earth, and a radius.");
        }

        Wgs84.Place(centre, latitudeNanodegrees, longitudeNanodegrees, 0);
        Place = new Coordinates(latitudeNanodegrees, longitudeNanodegrees);
        RadiusMm = radiusMm;
    }

    internal Coordinates Place { get; }

    internal long RadiusMm { get; }

    internal static Site? In(SettingValues settings) => settings.Get(CoreSettings.Site) is Coordinates place
        ? new Site(place.LatitudeNanodegrees, place.LongitudeNanodegrees, settings[CoreSettings.SiteRadius])
        : null;

    internal static void Put(Site? site, SettingValues settings)
    {
        settings.Put(CoreSettings.Site, site?.Place);
        settings.Put(CoreSettings.SiteRadius, site == null ? DefaultRadiusMm : site.RadiusMm);
    }

    internal bool Holds(EcefPoint ground) => centre.IsWithin(RadiusMm / 1000.0, ground);
}
