namespace Mc149.Gnss.Geometry;

/// <summary>Earth-centred, Earth-fixed coordinates, or a velocity or a direction in them.</summary>
public readonly record struct Vector3d(double X, double Y, double Z);
