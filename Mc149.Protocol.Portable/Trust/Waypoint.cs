using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>A fix, reduced to what the next one is measured by.</summary>
internal sealed class Waypoint
{
    /// <summary>The module's limit, with a tenth to spare.</summary>
    public const double MostMetresPerSecond = 550;

    public EcefPoint Ground { get; } = new();

    public long ElapsedMs { get; private set; }

    /// <summary>Metres a second: as measured, or else that of the last step, or else the most.</summary>
    public double Speed { get; private set; }

    public bool IsSpeedMeasured { get; private set; }

    public double Dop { get; private set; }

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

    public void Follow(Waypoint earlier) => Speed = IsSpeedMeasured ? Speed : earlier.Speed;

    /// <summary>Takes a speed that was not measured from the step to here, if a vehicle could make it.</summary>
    /// <param name="earlier">Where the step began.</param>
    /// <param name="movedUnseen">Whether it spans a gap, whose mean speed says nothing of the present one.</param>
    public void Settle(Waypoint earlier, bool movedUnseen)
    {
        if (IsSpeedMeasured || ElapsedMs <= earlier.ElapsedMs)
        {
            return;
        }

        double metres = Scaled.Sqrt((long)Ground.SquaredDistanceTo(earlier.Ground));
        double speed = movedUnseen ? MostMetresPerSecond : metres * 1000 / (ElapsedMs - earlier.ElapsedMs);
        Speed = speed <= MostMetresPerSecond ? speed : Speed;
    }
}
