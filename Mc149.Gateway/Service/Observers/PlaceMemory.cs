using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;

namespace Mc149.Gateway.Service.Observers;

/// <summary>
/// Keeps the last known place over a restart. On the move it is saved once a minute, and marked as not the last;
/// a gateway at rest writes nothing.
/// </summary>
internal sealed class PlaceMemory(ObserverContext context) : GatewayObserver, IStatePart
{
    private const long MovingPeriodMs = 60_000;
    private const long RestMs = 20_000;
    private const long CheckEveryMs = 1000;

    // About 30 m, which a receiver's drift seldom passes.
    private const double NearDegrees = 3e-4;

    private PlaceState? saved = context.Remembered.Place;

    // Null until this run has had a fix.
    private PlaceState? latest;

    // Where it was when it last moved on.
    private PlaceState? mark = context.Remembered.Place;
    private byte[]? unread;
    private long markMs = long.MinValue / 2;
    private long savedMs;
    private long checkedMs;

    /// <summary>Takes a believed fix as it is published.</summary>
    public void Note(byte[] payload) => unread = payload;

    public override void Tick(long nowMs)
    {
        if (nowMs - checkedMs < CheckEveryMs)
        {
            return;
        }

        checkedMs = nowMs;
        ReadLatest();
        bool isMoving = !IsAtRest();
        bool isDue = saved == null || saved.IsLast == isMoving || (isMoving && nowMs - savedMs >= MovingPeriodMs);
        if (latest != null && isDue)
        {
            context.RequestSave();
        }
    }

    public override void Finish()
    {
        ReadLatest();
        markMs = long.MinValue / 2;
    }

    public GatewayState AddTo(GatewayState state)
    {
        ReadLatest();
        savedMs = checkedMs;
        if (latest != null)
        {
            saved = latest with { IsLast = IsAtRest() };
        }

        return state with { Place = saved };
    }

    private bool IsAtRest() => checkedMs - markMs >= RestMs;

    private void ReadLatest()
    {
        if (unread == null)
        {
            return;
        }

        JsonNode fix = JsonNode.Parse(unread)!;
        latest = new PlaceState((double)fix["lat"]!, (double)fix["lon"]!, Encoding.UTF8.GetString(unread), false);
        unread = null;
        if (mark == null || DegreesBetween(mark, latest) >= NearDegrees)
        {
            mark = latest;
            markMs = checkedMs;
        }
    }

    private static double DegreesBetween(PlaceState one, PlaceState other) =>
        Math.Abs(one.Latitude - other.Latitude) + Math.Abs(one.Longitude - other.Longitude);
}
