using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Nvmx;

/// <summary>Message w: track and velocity in the local frame. It carries no time.</summary>
public readonly struct LocalVelocity(NvmxFrame frame)
{
    /// <summary>The <see cref="NvmxFrame.Id"/> of the frames that this view reads.</summary>
    public const char Id = 'w';

    // Far past the module's 500 m/s, and small enough to square.
    private const long MaxMmPerSecond = 1_000_000_000;

    /// <summary>From true north.</summary>
    public double TrackDegrees => frame.U2(1) / 100.0;

    /// <summary>The velocity towards true north.</summary>
    public double NorthMetresPerSecond => frame.S4(3) * Pow2.Minus8;

    /// <summary>The velocity towards the east.</summary>
    public double EastMetresPerSecond => frame.S4(7) * Pow2.Minus8;

    /// <summary>The rate of climb.</summary>
    public double UpMetresPerSecond => frame.S4(11) * Pow2.Minus8;

    internal long TrackMillidegrees => frame.U2(1) * 10;

    internal long ClimbMmPerSecond => MmPerSecond(11);

    internal long SpeedMmPerSecond
    {
        get
        {
            long north = MmPerSecond(3);
            long east = MmPerSecond(7);
            bool isTooFast = Scaled.Abs(north) + Scaled.Abs(east) > MaxMmPerSecond;
            return isTooFast ? Scaled.Unknown : Scaled.Sqrt((north * north) + (east * east));
        }
    }

    private long MmPerSecond(int at) => Scaled.Times(frame.S4(at), 1000, 256);
}
