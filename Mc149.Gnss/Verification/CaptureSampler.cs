using Mc149.Gnss.Orbits;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gnss.Verification;

/// <summary>
/// Keeps a few dozen epochs of a capture, each with the one after it. A misreading spoils every epoch alike,
/// so more would tell nothing new. Motion is sampled apart from rest, since a van may be parked for most of its day.
/// </summary>
internal sealed class CaptureSampler : IFrameSink
{
    /// <summary>Of the three axes together.</summary>
    public const double MovingMetresPerSecond = 1.5;

    private const int LeastOfEachKind = 12;
    private const int MostSatellites = 64;

    private readonly EvenSample<SampledEpoch> moving = new(LeastOfEachKind);
    private readonly EvenSample<SampledEpoch> resting = new(LeastOfEachKind);
    private readonly EvenSample<SampledEpoch> fixless = new(LeastOfEachKind);

    // The epoch whose frames are being kept, the sample that it is for, and the one before if that waits for it.
    private SampledEpoch? open;
    private EvenSample<SampledEpoch>? openFor;
    private SampledEpoch? waiting;

    public EphemerisLog Gps { get; } = new(Fields.Prn, Fields.IsGpsValid, lastsSeconds: 7200);

    public EphemerisLog Glonass { get; } = new(Fields.Slot, Fields.IsGlonassValid, lastsSeconds: 1800);

    public ProtocolSwitches Switches { get; } = new();

    /// <summary>The good frames of each id.</summary>
    public long[] Counts { get; } = new long[byte.MaxValue + 1];

    public int VelocityBytes { get; private set; }

    public IEnumerable<SampledEpoch> Epochs =>
        moving.Items.Concat(resting.Items).Concat(fixless.Items).OrderBy(epoch => epoch.Number);

    /// <summary>The count of satellites stands in for a status that may itself be misread.</summary>
    public static bool HasFix(int status, int satellites) => status == (int)Fix.Ok || (status == 0 && satellites >= 7);

    public void OnFrame(NvmxFrame frame)
    {
        Counts[frame.Id]++;
        switch (frame.Id)
        {
            case Solution.Id:
                Close(frame);
                break;
            case RawMeasurement.Id when open != null:
                AddMeasurement(open, Fields.ValuesOf(frame));
                break;
            case ExcludedSatellite.Id when open is { Exclusions.Count: < MostSatellites }:
                open.Exclusions.Add(Fields.ValuesOf(frame));
                break;
            case GeodeticPosition.Id when open != null:
                open.Place = Fields.ValuesOf(frame);
                break;
            case LocalVelocity.Id when open != null:
                open.Velocity = Fields.ValuesOf(frame);
                VelocityBytes = frame.PayloadLength;
                break;
            case GpsEphemeris.Id:
                Gps.Add(frame, Counts[Solution.Id]);
                break;
            case GlonassEphemeris.Id:
                Glonass.Add(frame, Counts[Solution.Id]);
                break;
            case CommandAnswer.DoneId:
                Switches.Add(new CommandAnswer(frame));
                break;
        }
    }

    public void OnSentence(NmeaSentence sentence)
    {
        open = null;
        waiting = null;
        Switches.Add(sentence);
    }

    private static void AddMeasurement(SampledEpoch epoch, double[] values)
    {
        // Measured twice: the x between was lost.
        if (epoch.MeasurementOf(values[Fields.Satellite.Slot]) != null || epoch.Measurements.Count == MostSatellites)
        {
            epoch.Measurements.Clear();
            epoch.Exclusions.Clear();
            epoch.Place = null;
            epoch.Velocity = null;
        }

        epoch.Measurements.Add(values);
    }

    private void Close(NvmxFrame frame)
    {
        var x = new Solution(frame);
        bool hasFix = HasFix((int)x.Status, x.GpsSatellites + x.GlonassSatellites);
        Switches.Add(frame, hasFix);
        if (hasFix)
        {
            double seconds = ((double)x.Week * GpsTime.SecondsPerWeek) + (x.TimeOfWeekMs / 1000.0);
            Gps.NoteFix(seconds);
            Glonass.NoteFix(seconds);
        }

        if (open != null)
        {
            open.Solution = Fields.ValuesOf(frame);
            open.Number = Counts[Solution.Id] - 1;
            waiting?.Next = open;
            openFor?.Add(open);
        }

        waiting = openFor == null ? null : open;

        // What the next epoch will be like is known only from this one.
        double speed = Math.Abs(x.XMetresPerSecond) + Math.Abs(x.YMetresPerSecond) + Math.Abs(x.ZMetresPerSecond);
        EvenSample<SampledEpoch> kindOfFix = speed >= MovingMetresPerSecond ? moving : resting;
        EvenSample<SampledEpoch> kind = hasFix ? kindOfFix : fixless;
        openFor = kind.IsDue() ? kind : null;
        open = openFor != null || waiting != null ? new SampledEpoch() : null;
    }
}
