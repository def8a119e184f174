using Mc149.Gnss.Geometry;
using Mc149.Gnss.Orbits;
using static Mc149.Gnss.Verification.Fields;

namespace Mc149.Gnss.Verification;

/// <summary>What was kept of a capture, with each h and w given to its epoch.</summary>
internal sealed class Sample
{
    private const int LeastMovingEpochs = 3;
    private const int GlanceEpochs = 4;

    // Closer than two epochs of a real receiver ever are, and wider than rounding.
    private const double SamePlaceMetres = 0.08;

    private const double RoundingMetresPerSecond = 0.02;
    private const double LeastOrderGain = 0.15;

    public Sample(CaptureSampler source)
        : this(source, [.. source.Epochs])
    {
        SettleOrder();
    }

    private Sample(CaptureSampler source, SampledEpoch[] epochs)
    {
        Source = source;
        All = epochs;
        Fixes = Array.FindAll(epochs, epoch => epoch.HasFix);
        SampledEpoch[] moving = Array.FindAll(Fixes, epoch => epoch.IsMoving);
        Motion = moving.Length >= LeastMovingEpochs ? moving : Fixes;
    }

    public CaptureSampler Source { get; }

    public SampledEpoch[] All { get; }

    public SampledEpoch[] Fixes { get; }

    /// <summary>The fixes that say most about velocities: those on the move, if there are some.</summary>
    public SampledEpoch[] Motion { get; }

    /// <summary>Whether frames are missing from it, so that an epoch's list of satellites may be short.</summary>
    public bool IsLossy => Fixes.Count(epoch => epoch.Place == null || epoch.Velocity == null) is int lacking
        && lacking > Fixes.Length / 6
        && Source.Counts['h'] > 0
        && Source.Counts['w'] > 0;

    /// <summary>GPS time less UTC, as the module gives it or else as it is today.</summary>
    public double LeapSeconds => Fixes is [.., { Solution: var x }] && x[Leap.Slot] is > 0 and < 60
        ? x[Leap.Slot]
        : GpsTime.AssumedLeapSeconds;

    /// <summary>A few of its epochs, on which a hopeless change fails quickly.</summary>
    public Sample Glance() => new(Source, [.. Spread(Motion).Union(Spread(Fixes))]);

    private static IEnumerable<SampledEpoch> Spread(SampledEpoch[] epochs) =>
        epochs.Where((_, index) => index % Math.Max(1, epochs.Length / GlanceEpochs) == 0);

    // A matching place counts for more than a matching time, which may be misread by just one epoch.
    private static int PlaceVotes(double[]? h, double[] x)
    {
        if (h == null)
        {
            return 0;
        }

        Vector3d stated = new LocalFrame(h[Latitude.Slot], h[Longitude.Slot], h[Height.Slot]).Origin;
        bool isSame = (stated - new Vector3d(x[X.Slot], x[Y.Slot], x[Z.Slot])).Length < SamePlaceMetres;
        return (isSame ? 2 : 0) + (h[PlaceTime.Slot] == x[Time.Slot] ? 1 : 0);
    }

    // Each part counts by itself, so that one that is misread leaves the others to decide.
    private static double VelocityCost(double[] w, double[] x)
    {
        var stated = new Vector3d(w[East.Slot], w[North.Slot], w[Up.Slot]);
        Vector3d solved = LocalFrame.At(new Vector3d(x[X.Slot], x[Y.Slot], x[Z.Slot]))
            .ToLocal(new Vector3d(x[VelocityX.Slot], x[VelocityY.Slot], x[VelocityZ.Slot]));
        double[] errors = [stated.X - solved.X, stated.Y - solved.Y, stated.Z - solved.Z];
        return errors.Sum(error => Math.Log(Math.Abs(error) + RoundingMetresPerSecond));
    }

    // An h or a w may follow its x, and is then found among the next epoch's frames.
    private void SettleOrder()
    {
        SampledEpoch[] paired = Array.FindAll(Fixes, epoch => epoch.Next != null);
        bool placeTrails = paired.Sum(
            epoch => PlaceVotes(epoch.Next!.Place, epoch.Solution) - PlaceVotes(epoch.Place, epoch.Solution)) > 0;

        // A velocity that is wholly misread fits neither x better. It then goes with h.
        double trailingGain = paired.Where(epoch => epoch is { Velocity: not null, Next.Velocity: not null })
            .Select(epoch =>
                VelocityCost(epoch.Velocity!, epoch.Solution) - VelocityCost(epoch.Next!.Velocity!, epoch.Solution))
            .DefaultIfEmpty()
            .Average();
        bool velocityTrails = Math.Abs(trailingGain) > LeastOrderGain ? trailingGain > 0 : placeTrails;
        foreach (SampledEpoch epoch in All)
        {
            if (placeTrails)
            {
                epoch.Place = epoch.Next?.Place;
            }

            if (velocityTrails)
            {
                epoch.Velocity = epoch.Next?.Velocity;
            }
        }
    }
}
