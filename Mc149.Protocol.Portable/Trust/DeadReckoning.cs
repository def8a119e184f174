using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>
/// Where the believed track would be by now, if it had moved at the velocities that the receiver has reported since.
/// </summary>
internal sealed class DeadReckoning
{
    private const double ErrorMetres = 50;
    private const double ErrorShare = 0.02;

    // A receiver often reports a wild velocity with a jump. One that changes faster than this is left out.
    private const double MostMetresPerSecondSquared = 15;

    private readonly EcefPoint velocity = new();
    private long elapsedMs;
    private double speed;
    private double runMetres;

    public EcefPoint Place { get; } = new();

    public void Begin(Waypoint from)
    {
        Place.Set(from.Ground);
        elapsedMs = from.ElapsedMs;
        velocity.Set(0, 0, 0);
        speed = from.Speed;
        runMetres = 0;
    }

    public void Advance(Epoch epoch, long nowMs)
    {
        double seconds = (nowMs - elapsedMs) / 1000.0;
        double reported = Scaled.Or(epoch.SpeedMmPerSecond, 0) / 1000.0;
        if (reported <= speed + 1 + (MostMetresPerSecondSquared * seconds))
        {
            speed = reported;
            Wgs84.Velocity(velocity, epoch);
        }

        Place.Move(velocity, seconds);
        runMetres += seconds * speed;
        elapsedMs = nowMs;
    }

    public bool IsAt(Waypoint fix) => Place.IsWithin(ErrorMetres + (ErrorShare * runMetres), fix.Ground);
}
