using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>The latest fix of a track, reduced to what the next one is measured by.</summary>
internal sealed class Waypoint
{
    // The module's limits, with a tenth to spare.
    private const double MostMetresPerSecond = 550;
    private const double MostMetresPerSecondSquared = 43;

    private const double SpeedErrorMetresPerSecond = 30;

    // What a vehicle might do unseen, between two fixes that show none of it.
    private const double UnseenMetresPerSecondSquared = 4;

    public readonly EcefPoint Ground = new();

    public long ElapsedMs = Scaled.Unknown;

    public bool IsSet => ElapsedMs != Scaled.Unknown;

    /// <summary>Metres a second: as measured, or else that of the last step, or else the module's limit.</summary>
    public double Speed;

    public bool IsMoving => Speed is > 2 and < MostMetresPerSecond;

    public double Dop;

    private bool IsSpeedMeasured { get; set; }

    public void Set(Epoch epoch, long elapsedMs)
    {
        Ground.Set(epoch.Ground);
        ElapsedMs = elapsedMs;
        IsSpeedMeasured = epoch.SpeedMmPerSecond != Scaled.Unknown;
        Speed = IsSpeedMeasured ? epoch.SpeedMmPerSecond / 1000.0 : MostMetresPerSecond;
        Dop = Scaled.Or(epoch.HdopThousandths, Scaled.Or(epoch.GdopThousandths, 0)) / 1000.0;
    }

    public void Set(Waypoint other)
    {
        Ground.Set(other.Ground);
        ElapsedMs = other.ElapsedMs;
        Speed = other.Speed;
        IsSpeedMeasured = other.IsSpeedMeasured;
        Dop = other.Dop;
    }

    public void Clear() => ElapsedMs = Scaled.Unknown;

    /// <summary>Makes the fix this track's latest. A speed that was not measured is taken from the step.</summary>
    /// <param name="fix">The next fix.</param>
    /// <param name="movedUnseen">
    /// Whether the step spans a gap, whose mean speed says nothing of the present one.
    /// </param>
    public void Extend(Waypoint fix, bool movedUnseen)
    {
        double speed = fix.Speed;
        if (!fix.IsSpeedMeasured && !movedUnseen)
        {
            double metres = Scaled.Sqrt((long)Ground.SquaredDistanceTo(fix.Ground));
            speed = fix.ElapsedMs > ElapsedMs ? metres / fix.SecondsAfter(this) : Speed;
        }

        Set(fix);
        Speed = speed < MostMetresPerSecond ? speed : MostMetresPerSecond;
    }

    public double SecondsAfter(Waypoint earlier) => (ElapsedMs - earlier.ElapsedMs) / 1000.0;

    /// <summary>Whether any vehicle could have come here from there.</summary>
    public bool CouldFollow(Waypoint earlier, double errorMetres)
    {
        if (!earlier.IsSet)
        {
            return false;
        }

        double change = SpeedChangeSince(earlier);
        double mostChange = SpeedErrorMetresPerSecond + (MostMetresPerSecondSquared * SecondsAfter(earlier));
        return Speed <= MostMetresPerSecond && change <= mostChange && -change <= mostChange
            && Ground.IsWithin(errorMetres + ReachMetres(earlier, FasterThan(earlier)), earlier.Ground);
    }

    /// <summary>Whether a vehicle that kept to about its speed could have.</summary>
    public bool IsLikelyAfter(Waypoint earlier, double errorMetres) => CouldFollow(earlier, errorMetres)
        && Ground.IsWithin(errorMetres + (((1.5 * FasterThan(earlier)) + 2) * SecondsAfter(earlier)), earlier.Ground);

    public double SpeedChangeSince(Waypoint earlier) =>
        IsSpeedMeasured && earlier.IsSpeedMeasured ? Speed - earlier.Speed : 0;

    public double ReachMetres(Waypoint earlier, double speed)
    {
        double meanSpeed = (1.5 * speed) + (UnseenMetresPerSecondSquared * SecondsAfter(earlier) / 4);
        return (meanSpeed < MostMetresPerSecond ? meanSpeed : MostMetresPerSecond) * SecondsAfter(earlier);
    }

    /// <summary>The higher of the two speeds, leaving out one that is not known yet.</summary>
    public double FasterThan(Waypoint earlier) => IsSpeedMeasured && Speed > earlier.Speed ? Speed : earlier.Speed;
}
