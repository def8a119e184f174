namespace Mc149.Protocol.Portable.Navigation;

/// <summary>Earth-centred metres. Straight lines between such points know no antimeridian and no pole.</summary>
internal sealed class EcefPoint
{
    public double X;

    public double Y;

    public double Z;

    public double SquaredLength => (X * X) + (Y * Y) + (Z * Z);

    public void Set(double x, double y, double z)
    {
        X = x;
        Y = y;
        Z = z;
    }

    public void Set(EcefPoint other) => Set(other.X, other.Y, other.Z);

    public void Move(EcefPoint velocity, double seconds) =>
        Set(X + (velocity.X * seconds), Y + (velocity.Y * seconds), Z + (velocity.Z * seconds));

    public double SquaredDistanceTo(EcefPoint other)
    {
        double x = X - other.X;
        double y = Y - other.Y;
        double z = Z - other.Z;
        return (x * x) + (y * y) + (z * z);
    }

    /// <summary>How far this lies from the origin, in a direction of length one.</summary>
    public double Along(EcefPoint direction, EcefPoint origin) =>
        ((X - origin.X) * direction.X) + ((Y - origin.Y) * direction.Y) + ((Z - origin.Z) * direction.Z);

    public bool IsWithin(double metres, EcefPoint other) => SquaredDistanceTo(other) <= metres * metres;
}
