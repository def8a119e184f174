using System;
using Mc149.Protocol.Portable.Navigation;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>Where a fixed antenna is known to stand. A fix beyond the radius is false, whatever its height.</summary>
public sealed class Site
{
    public const long DefaultRadiusMm = 25_000;

    private readonly EcefPoint centre = new();
    private readonly double radiusMetres;

    public Site(long latitudeNanodegrees, long longitudeNanodegrees, long radiusMm)
    {
        if (Wgs84.IsOutOfRange(latitudeNanodegrees, longitudeNanodegrees) || radiusMm <= 0)
        {
            throw new ArgumentException("A site needs a place on the Earth, and a radius.");
        }

        Wgs84.Place(centre, latitudeNanodegrees, longitudeNanodegrees, 0);
        radiusMetres = radiusMm / 1000.0;
    }

    internal bool Holds(EcefPoint ground) => centre.IsWithin(radiusMetres, ground);
}
