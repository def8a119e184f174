using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Gnss.Geometry;

/// <summary>A place on WGS-84, with the directions east, north and up there.</summary>
public readonly struct LocalFrame
{
    public const double EarthRadiansPerSecond = 7.2921151467e-5;

    private const double SemiMajorMetres = 6_378_137;
    private const double EccentricitySquared = 6.69437999014e-3;

    private readonly Vector3d east;
    private readonly Vector3d north;
    private readonly Vector3d up;

    public LocalFrame(double latitudeDegrees, double longitudeDegrees, double heightMetres)
    {
        LatitudeDegrees = latitudeDegrees;
        LongitudeDegrees = longitudeDegrees;
        HeightMetres = heightMetres;
        (double sinLat, double cosLat) = Math.SinCos(double.DegreesToRadians(latitudeDegrees));
        (double sinLon, double cosLon) = Math.SinCos(double.DegreesToRadians(longitudeDegrees));
        double normal = NormalMetres(sinLat);
        east = new(-sinLon, cosLon, 0);
        north = new(-sinLat * cosLon, -sinLat * sinLon, cosLat);
        up = new(cosLat * cosLon, cosLat * sinLon, sinLat);
        Origin = (up * (normal + heightMetres)) - new Vector3d(0, 0, normal * EccentricitySquared * sinLat);
    }

    public double LatitudeDegrees { get; }

    public double LongitudeDegrees { get; }

    public double HeightMetres { get; }

    public Vector3d Origin { get; }

    /// <summary>Where a fix lies on the ellipsoid.</summary>
    public static LocalFrame OnGround(Epoch fix) =>
        new(fix.LatitudeNanodegrees / 1e9, fix.LongitudeNanodegrees / 1e9, 0);

    public static LocalFrame Of(Coordinates place, long heightMm = 0) =>
        new(place.LatitudeNanodegrees / 1e9, place.LongitudeNanodegrees / 1e9, heightMm / 1e3);

    public static LocalFrame At(Vector3d place)
    {
        // The normal through the place meets the axis below the centre; each pass finds that spot 150 times better.
        double axisMetres = Hypotenuse(place.X, place.Y);
        double rise = place.Z;
        double normal = SemiMajorMetres;
        for (int pass = 0; pass < 6; pass++)
        {
            double sinLat = rise / Math.Max(1, Hypotenuse(axisMetres, rise));
            normal = NormalMetres(sinLat);
            rise = place.Z + (normal * EccentricitySquared * sinLat);
        }

        return new(
            double.RadiansToDegrees(Math.Atan2(rise, axisMetres)),
            double.RadiansToDegrees(Math.Atan2(place.Y, place.X)),
            Hypotenuse(axisMetres, rise) - normal);
    }

    /// <summary>An Earth-fixed vector's parts to the east (X), north (Y) and up (Z).</summary>
    public Vector3d ToLocal(Vector3d vector) => new(vector.Dot(east), vector.Dot(north), vector.Dot(up));

    public Vector3d FromLocal(Vector3d local) => (east * local.X) + (north * local.Y) + (up * local.Z);

    // The library's own guards against overflow, which makes it several times slower.
    private static double Hypotenuse(double one, double other) => Math.Sqrt((one * one) + (other * other));

    private static double NormalMetres(double sinLat) =>
        SemiMajorMetres / Math.Sqrt(1 - (EccentricitySquared * sinLat * sinLat));
}
