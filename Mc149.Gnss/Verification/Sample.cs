using Mc149.Gnss.Geometry;
using static Mc149.Gnss.Verification.Fields;

namespace Mc149.Gnss.Verification;

/// <summary>What was kept of a capture, with each h and w given to its epoch.</summary>
internal sealed class Sample
{
    private const int LeastMovingEpochs = 3;
    private const int GlanceEpochs = 4;

    // Closer than two epochs of a real receiver ever are, and wider than rounding.
    private const double SamePlaceMetres = 0.08;
    private const double SameMetresPerSecond = 0.08;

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

    /// <summary>GPS time less UTC, as the module gives it or else as it is today.</summary>
    public double LeapSeconds => Fixes is [.., { Solution: var x }] && x[Leap.Slot] is > 0 and < 60 ? x[Leap.Slot] : 18;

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

    private static int VelocityVotes(double[]? w, double[] x)
    {
        double solved = new Vector3d(x[VelocityX.Slot], x[VelocityY.Slot], x[VelocityZ.Slot]).Length;
        return w != null
            && Math.Abs(new Vector3d(w[North.Slot], w[East.Slot], w[Up.Slot]).Length - solved) < SameMetresPerSecond
            ? 1
            : 0;
    }

    // An h or a w may follow its x, and is then found among the next epoch's frames.
    private void SettleOrder()
    {
        SampledEpoch[] paired = Array.FindAll(Fixes, epoch => epoch.Next != null);
        bool placeTrails = paired.Sum(
            epoch => PlaceVotes(epoch.Next!.Place, epoch.Solution) - PlaceVotes(epoch.Place, epoch.Solution)) > 0;

        // A misread velocity matches neither x, but for a few by chance. It then goes with h.
        SampledEpoch[] moving = [.. paired.Intersect(Motion)];
        int trailingVotes = moving.Sum(epoch => VelocityVotes(epoch.Next!.Velocity, epoch.Solution))
            - moving.Sum(epoch => VelocityVotes(epoch.Velocity, epoch.Solution));
        bool velocityTrails = Math.Abs(trailingVotes) > moving.Length / 3 ? trailingVotes > 0 : placeTrails;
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
