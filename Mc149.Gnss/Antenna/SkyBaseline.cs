using System.Numerics;

namespace Mc149.Gnss.Antenna;

/// <summary>
/// A site's usual signal strength in one part of the sky, how the present differs from it, and the satellite that was
/// there last, or 0.
/// </summary>
public record struct SkyCell(int Samples, double UsualDbHz, double Variance, double ChangeDb, int Satellite = 0);

/// <summary>
/// Learns the usual strength in each part of a fixed antenna's sky, and notices a fall or a newly blocked part.
/// </summary>
public sealed class SkyBaseline
{
    public const int Sectors = 8;
    public const int Bands = 4;

    /// <summary>Between two calls of Add.</summary>
    public const long SampleMs = 5000;

    // Ten minutes of one satellite make a cell known. After a day it is fixed, or it would follow a slow decline.
    private const int KnownSamples = 120;
    private const int MostSamples = 17_280;
    private const double SmoothingShare = 1.0 / 24;

    // Under trees the strengths scatter, so the limits widen with the scatter that has been learnt.
    private const double FallDb = 5;
    private const double FallSigmas = 1.2;
    private const double BlockedDb = 12;
    private const double BlockedSigmas = 3;
    private const int BlockedSatellites = 3;

    // Nothing is learnt below this, so that the start of a decline does not become usual.
    private const double LeastLearnedDb = -1.5;

    private static readonly double[] BandFloorsDegrees = [15, 27, 40, 60];

    public SkyCell[] Cells { get; } = new SkyCell[Sectors * Bands];

    /// <summary>
    /// The present strength against the usual one, of all that are heard. Null until something is known.
    /// </summary>
    public double? ChangeDb { get; set; }

    /// <summary>Whether the present sky is markedly worse than the usual one.</summary>
    public bool IsWorse { get; private set; }

    public void Forget()
    {
        Array.Clear(Cells);
        ChangeDb = null;
        IsWorse = false;
    }

    public void Add(ReadOnlySpan<SkySignal> signals)
    {
        double sigmaDb = SigmaDb();
        double blockedDb = -Math.Max(BlockedDb, BlockedSigmas * sigmaDb);
        double sumDb = 0;
        int known = 0;
        foreach (SkySignal signal in signals)
        {
            int band = BandFloorsDegrees.Count(floor => signal.ElevationDegrees >= floor) - 1;
            if (band < 0)
            {
                continue;
            }

            ref SkyCell cell = ref Cells[(band * Sectors) + ((int)(signal.AzimuthDegrees * Sectors / 360) % Sectors)];
            if (cell.Samples >= KnownSamples)
            {
                double changeDb = signal.DbHz - cell.UsualDbHz;
                cell.ChangeDb += SmoothingShare * (changeDb - cell.ChangeDb);
                cell.Satellite = signal.Satellite;
                sumDb += signal.IsHeard ? changeDb : 0;
                known += signal.IsHeard ? 1 : 0;
            }

            if (!(ChangeDb < LeastLearnedDb) && cell.ChangeDb > blockedDb / 2 && cell.Samples < MostSamples)
            {
                Learn(ref cell, signal.DbHz);
            }
        }

        if (known > 0)
        {
            ChangeDb = double.Lerp(ChangeDb ?? 0, sumDb / known, SmoothingShare);
        }

        IsWorse = ChangeDb < -Math.Max(FallDb, FallSigmas * sigmaDb) || IsBlocked(blockedDb);
    }

    private static void Learn(ref SkyCell cell, double dbHz)
    {
        double differenceDb = dbHz - cell.UsualDbHz;
        cell.Samples++;
        cell.UsualDbHz += differenceDb / cell.Samples;
        cell.Variance += ((differenceDb * (dbHz - cell.UsualDbHz)) - cell.Variance) / cell.Samples;
    }

    private double SigmaDb()
    {
        double sum = 0;
        long samples = 0;
        foreach (SkyCell cell in Cells)
        {
            sum += cell.Variance * cell.Samples;
            samples += cell.Samples;
        }

        return Math.Sqrt(sum / Math.Max(1, samples));
    }

    // A satellite that fails leaves a trail of weak cells. An obstacle takes several satellites on one side.
    private bool IsBlocked(double blockedDb)
    {
        Span<ulong> witnesses = stackalloc ulong[Sectors];
        for (int i = 0; i < Cells.Length; i++)
        {
            for (int side = 0; side < Sectors / 2 && Cells[i].ChangeDb < blockedDb; side++)
            {
                witnesses[(i + side) % Sectors] |= 1UL << Cells[i].Satellite;
            }
        }

        foreach (ulong satellites in witnesses)
        {
            if (BitOperations.PopCount(satellites) >= BlockedSatellites)
            {
                return true;
            }
        }

        return false;
    }
}

public readonly record struct SkySignal(
    int Satellite, double ElevationDegrees, double AzimuthDegrees, double DbHz, bool IsHeard);
