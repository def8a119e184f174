using Mc149.Gnss.Observations;
using Mc149.Gnss.Orbits;
using Mc149.Gnss.Slips;

namespace Mc149.Gnss.Rtcm;

/// <summary>Writes observations as multiple signal messages: MSM7, or the smaller MSM4, which has no Doppler.</summary>
internal sealed class MsmEncoder(EphemerisStore ephemerides, bool isMsm7)
{
    private const double MetresPerMs = Satellites.LightMetresPerSecond / 1000;

    // The second of the 32 signals is L1 C/A, in both systems.
    private const long SignalMask = 1L << 30;
    private const int UnknownFrequency = 15;

    private readonly SlipDetector slips = new(ephemerides);
    private readonly CarrierArc[] arcs = [.. Enumerable.Range(0, Satellites.Last + 1).Select(_ => new CarrierArc())];
    private readonly Cell[] cells = new Cell[Satellites.Last];

    /// <summary>Call for each epoch, also for one that is not sent.</summary>
    public void Track(ObservationEpoch epoch)
    {
        ulong lost = slips.Add(epoch);
        foreach (Observation seen in epoch.Observations)
        {
            arcs[seen.Satellite].NoteTracked(epoch.GpsMs, (lost & (1UL << seen.Satellite)) != 0);
        }
    }

    public void Write(RtcmWriter rtcm, ObservationEpoch epoch)
    {
        int count = 0;
        int gpsCount = 0;
        foreach (Observation seen in epoch.Observations)
        {
            if (seen.RangeMetres is > 0 and < 254 * MetresPerMs and double metres
                && !epoch.IsSwitchedOff(seen.Satellite))
            {
                int at = count++;
                for (; at > 0 && cells[at - 1].Satellite > seen.Satellite; at--)
                {
                    cells[at] = cells[at - 1];
                }

                cells[at] = CellOf(slips.Mended(seen), metres, epoch.GpsMs);
                gpsCount += Satellites.IsGps(seen.Satellite) ? 1 : 0;
            }
        }

        long timeOfWeekMs = epoch.GpsMs % (GpsTime.SecondsPerWeek * 1000L);
        Write(rtcm, 1070, timeOfWeekMs, cells.AsSpan(0, gpsCount), hasMore: count > gpsCount);
        Write(rtcm, 1080, ReferenceMessages.GlonassTime(epoch.MoscowMs()), cells.AsSpan(gpsCount..count),
            hasMore: false);
    }

    // The most negative value of a field means that there is none.
    private static void PutFine(RtcmWriter rtcm, int width, double? value, int exponent)
    {
        long units = RtcmWriter.Units(value ?? 0, exponent);
        long none = -(1L << (width - 1));
        rtcm.Put(width, value != null && Math.Abs(units) < -none ? units : none);
    }

    private Cell CellOf(Observation seen, double rangeMetres, long gpsMs)
    {
        bool isGps = Satellites.IsGps(seen.Satellite);
        bool hasFrequency = isGps || seen.FrequencyNumber is >= -7 and <= 6;
        double roughMs = Math.Round(rangeMetres / MetresPerMs * 1024) / 1024;
        var cell = new Cell(seen.Satellite, roughMs, (rangeMetres / MetresPerMs) - roughMs, seen.SnrDbHz)
        {
            Frequency = isGps ? 0 : hasFrequency ? seen.FrequencyNumber + 7 : UnknownFrequency,
            MetresPerSecond = hasFrequency
                ? -seen.DopplerHz * Satellites.WavelengthMetres(seen.Satellite, seen.FrequencyNumber) : null,
        };
        CarrierArc arc = arcs[seen.Satellite];
        if (seen.PhaseCycles == 0 || !hasFrequency)
        {
            arc.NoteNoPhase();
            return cell with { LockMs = arc.LockMs };
        }

        return cell with { FinePhaseMs = arc.Send(seen, rangeMetres, gpsMs) - roughMs, LockMs = arc.LockMs };
    }

    private void Write(RtcmWriter rtcm, int family, long time, ReadOnlySpan<Cell> system, bool hasMore)
    {
        if (system.IsEmpty)
        {
            return;
        }

        long satellites = 0;
        foreach (Cell cell in system)
        {
            satellites |= long.MinValue >>> ((cell.Satellite - 1) % Satellites.LastGps);
        }

        rtcm.Begin(family + (isMsm7 ? 7 : 4));
        rtcm.Skip(ReferenceMessages.StationIdBits);
        rtcm.Put(30, time);
        rtcm.Put(1, hasMore ? 1 : 0);
        rtcm.Skip(10);

        // Whether the clock is steered is unknown. It is the receiver's own, and nothing is smoothed.
        rtcm.Put(8, 0b10_00_0_000);
        rtcm.Put(64, satellites);
        rtcm.Put(32, SignalMask);
        rtcm.Put(system.Length, -1);

        // Each field is written for all satellites before the next.
        foreach (Field field in isMsm7 ? Msm7 : Msm4)
        {
            foreach (Cell cell in system)
            {
                field(rtcm, cell);
            }
        }

        rtcm.End();
    }

    private delegate void Field(RtcmWriter rtcm, Cell cell);

    private static Field[] Msm4 { get; } = [
        (rtcm, cell) => rtcm.Put(8, (long)cell.RoughMs),
        (rtcm, cell) => rtcm.Put(10, cell.RoughMs, -10),
        (rtcm, cell) => PutFine(rtcm, 15, cell.FineRangeMs, -24),
        (rtcm, cell) => PutFine(rtcm, 22, cell.FinePhaseMs, -29),
        (rtcm, cell) => rtcm.Put(4, Math.Clamp(long.Log2(cell.LockMs) - 4, 0, 15)),
        (rtcm, _) => rtcm.Skip(1),
        (rtcm, cell) => rtcm.Put(6, Math.Min(cell.SnrDbHz, 63)),
    ];

    private static Field[] Msm7 { get; } = [
        (rtcm, cell) => rtcm.Put(8, (long)cell.RoughMs),
        (rtcm, cell) => rtcm.Put(4, cell.Frequency),
        (rtcm, cell) => rtcm.Put(10, cell.RoughMs, -10),
        (rtcm, cell) => PutFine(rtcm, 14, cell.MetresPerSecond, 0),
        (rtcm, cell) => PutFine(rtcm, 20, cell.FineRangeMs, -29),
        (rtcm, cell) => PutFine(rtcm, 24, cell.FinePhaseMs, -31),
        (rtcm, cell) => rtcm.Put(10, ExtendedLockTime(cell.LockMs)),
        (rtcm, _) => rtcm.Skip(1),
        (rtcm, cell) => rtcm.Put(10, Math.Min(cell.SnrDbHz, 63), -4),
        (rtcm, cell) => PutFine(rtcm, 15, 10_000 * (cell.MetresPerSecond - Math.Round(cell.MetresPerSecond ?? 0)), 0),
    ];

    // Thirty-two steps for each doubling of the time.
    private static long ExtendedLockTime(long lockMs)
    {
        int doublings = (int)Math.Max(0, long.Log2(lockMs) - 5);
        return Math.Min(704, (32 * doublings) + (lockMs >> doublings));
    }

    private readonly record struct Cell(int Satellite, double RoughMs, double FineRangeMs, int SnrDbHz)
    {
        public int Frequency { get; init; }

        public double? MetresPerSecond { get; init; }

        public double? FinePhaseMs { get; init; }

        public long LockMs { get; init; }
    }
}
