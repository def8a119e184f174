using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Service.Travel;
using Mc149.Protocol.Portable.Pacing;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>Works out from the stored track how a trip has ended, until its gateway says.</summary>
internal static class TripEstimate
{
    // The gateway's stop-time is not known. No wait within a trip is as long as this.
    private const long LongestWaitMs = 3_600_000;

    /// <summary>The trip with an end, unless no move is stored.</summary>
    /// <param name="trip">One that has only its start.</param>
    /// <param name="track">The positions from its start on.</param>
    public static Journey Of(Journey trip, IEnumerable<PositionReport> track)
    {
        TravelReport start = trip.First!;
        var reached = new TravelFix(start.UnixMs, start.Latitude, start.Longitude, 0);
        double metres = 0;
        double mostSpeed = 0;
        foreach (TravelFix fix in Checked(track))
        {
            if (fix.UnixMs - reached.UnixMs > LongestWaitMs)
            {
                break;
            }

            double legMetres = reached.MetresTo(fix);
            bool hasHalted = reached.IsMoving && !fix.IsMoving;
            if (hasHalted || legMetres >= (fix.IsMoving ? TripLog.LeastLegMetres : RestLimits.DriftMetres))
            {
                metres += legMetres;
                reached = fix;
            }

            mostSpeed = double.MaxNumber(mostSpeed, fix.MetresPerSecond);
        }

        double seconds = (reached.UnixMs - start.UnixMs) / 1000.0;
        if (seconds <= 0)
        {
            return trip;
        }

        var end = new TravelReport(reached.UnixMs, "trip-end", "", reached.Latitude, reached.Longitude)
        {
            Metres = Math.Round(metres),
            Seconds = Math.Round(seconds, 1),
            MostMetresPerSecond = Math.Round(Math.Max(mostSpeed, metres / seconds), 2),
        };
        return trip with { Last = end, IsEstimated = true };
    }

    // Without the jumps and false speeds that the gateway takes out too.
    private static IEnumerable<TravelFix> Checked(IEnumerable<PositionReport> track)
    {
        var passed = new Queue<TravelFix>();
        var speeds = new SpeedCheck(step => passed.Enqueue(step.Fix));
        var jumps = new JumpCheck(speeds.Add);
        foreach (Place place in track.Select(position => position.Place).OfType<Place>())
        {
            jumps.Add(place.ToFix());
            while (passed.TryDequeue(out TravelFix fix))
            {
                yield return fix;
            }
        }

        jumps.Flush();
        speeds.Flush();
        foreach (TravelFix fix in passed)
        {
            yield return fix;
        }
    }
}
