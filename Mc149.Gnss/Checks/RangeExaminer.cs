using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;
using Mc149.Gnss.Orbits;
using Mc149.Gnss.Solver;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Gnss.Checks;

/// <summary>
/// Puts the ranges and ephemerides to the checks, about once a second, and tells the core what they found.
/// </summary>
public sealed class RangeExaminer : IEvidenceSource
{
    private const long PeriodMs = 950;
    private const long LongestStepMs = 60_000;

    // From further off, the ranges are no longer linear in the place.
    private const double FarMetres = 2000;

    private readonly ObservationAssembler assembler = new();
    private readonly RangeModel model;
    private readonly EphemerisCheck ephemerides;
    private readonly CheckCoverage coverage = new();
    private Ionosphere ionosphere = null!;
    private Persistence residuals = null!;
    private Persistence agreement = null!;
    private SystemTimeCheck systemTime = null!;
    private ClockDriftCheck clockDrift = null!;
    private NoPlaceCheck gpsFit = null!;
    private NoPlaceCheck glonassFit = null!;
    private ulong misread;
    private long examinedMs;
    private bool isFirst;

    public RangeExaminer()
    {
        model = new RangeModel(Ephemerides);
        ephemerides = new EphemerisCheck(Ephemerides);
        Forget();
    }

    public EphemerisStore Ephemerides { get; } = new();

    /// <summary>The measurements of the epoch that was examined last; null if it had none.</summary>
    public ObservationEpoch? Latest { get; private set; }

    /// <summary>
    /// Whether the receiver uses ranges that are not understood, so that nothing may be made of them.
    /// </summary>
    public bool AreMisread { get; private set; }

    public void OnFrame(NvmxFrame frame)
    {
        assembler.Add(frame);
        if (Ephemerides.Add(frame) is > 0 and int satellite)
        {
            ephemerides.NoteNew(satellite);
        }
    }

    public void Examine(Epoch epoch, Evidence evidence)
    {
        if (evidence.IsNew)
        {
            Forget();
        }

        Latest = assembler.Take(epoch);
        if (Latest != null)
        {
            Ephemerides.Date(Latest.Time);
        }

        long stepMs = epoch.GpsMs - examinedMs;
        if (epoch.GpsMs == Scaled.Unknown || stepMs is >= 0 and < PeriodMs)
        {
            return;
        }

        examinedMs = epoch.GpsMs;
        SystemView gps = default;
        SystemView glonass = default;
        bool isFarOff = false;
        ErrorEstimate.Clear(evidence);
        if (Latest is { Place: { } claimed })
        {
            var place = LocalFrame.At(claimed);
            model.Take(Latest);
            ReadOnlySpan<Residual> atClaim = model.ResidualsAt(place);
            ReadOnlySpan<Residual> corrected = ionosphere.Remove(atClaim, examinedMs, residuals.IsRaised);
            gps = SystemView.Of(corrected, Satellites.GpsBits);
            glonass = SystemView.Of(corrected, Satellites.GlonassBits);

            // The receiver's own place still suffers from the ionosphere, so its error is judged with it.
            ErrorEstimate.Write(evidence, atClaim, model.Used);
            gpsFit.Judge(model, place, gps, glonass.Confirms, examinedMs);
            glonassFit.Judge(model, place, glonass, gps.Confirms, examinedMs);
            FindMisread(evidence);
            isFarOff = gps.Own?.Shift.Length > FarMetres
                && model.Solve(place, ~misread) is { Fit: { Redundancy: >= 2, Misfit: < 3 } } solved
                && (solved.Place.Origin - claimed).Length > FarMetres;
        }
        else
        {
            gpsFit.NoteNoFix(examinedMs);
            glonassFit.NoteNoFix(examinedMs);
            FindMisread(evidence);
        }

        // Ranges that were once read rightly cannot have become a misreading.
        bool hasLostPlace = (gpsFit.FitsNoPlace && evidence.HasHadGoodGps && !glonass.Confirms)
            || (glonassFit.FitsNoPlace && evidence.HasHadGoodGlonass && !gps.Confirms);
        Judge(gps, glonass, isFarOff || hasLostPlace, Math.Clamp(stepMs, 0, LongestStepMs));

        coverage.Report(evidence, Latest == null ? null : model.Modelled, gps, glonass, examinedMs);
        evidence.SystemsAgree = agreement.IsRaised;
        evidence.Report(Check.Residuals, residuals.IsRaised);
        evidence.Report(Check.Ephemerides, ephemerides.IsRaised);
        evidence.Report(Check.SystemTime, systemTime.IsRaised);
        evidence.Report(Check.ClockDrift, clockDrift.IsRaised);
    }

    private void Forget()
    {
        ionosphere = new Ionosphere();
        residuals = new Persistence(raiseMs: 8000, clearMs: 3000);
        agreement = new Persistence(raiseMs: 3000, clearMs: 0);
        systemTime = new SystemTimeCheck();
        clockDrift = new ClockDriftCheck();
        gpsFit = new NoPlaceCheck(Satellites.GpsBits);
        glonassFit = new NoPlaceCheck(Satellites.GlonassBits);
        misread = 0;
        AreMisread = false;
        isFirst = true;
        ephemerides.Forget();
    }

    // A system counts as misread while its ranges fit no place and never have. The checks go on without it.
    private void FindMisread(Evidence evidence)
    {
        evidence.HasHadGoodGps |= gpsFit.AreGood;
        evidence.HasHadGoodGlonass |= glonassFit.AreGood;
        ulong unproven = Systems(!evidence.HasHadGoodGps, !evidence.HasHadGoodGlonass);
        ulong raised = unproven & Systems(gpsFit.IsRaised, glonassFit.IsRaised);
        misread = raised | (unproven & Systems(gpsFit.FitsNoPlace, glonassFit.FitsNoPlace));
        AreMisread = misread != 0 || (unproven & Systems(gpsFit.HasWildRange, glonassFit.HasWildRange)) != 0;
        evidence.Report(Check.NvmxRanges, raised != 0);
        if (AreMisread)
        {
            ErrorEstimate.Clear(evidence);
        }

        static ulong Systems(bool gps, bool glonass) =>
            (gps ? Satellites.GpsBits : 0) | (glonass ? Satellites.GlonassBits : 0);
    }

    private void Judge(SystemView gps, SystemView glonass, bool isGrosslyOff, long stepMs)
    {
        // Only under a sky that is open enough for each system to be sound by itself, or where there is only one.
        bool isRefuted = isGrosslyOff
            || (gps.Refutes && (glonass.IsSound || gps.Own?.Redundancy >= 3))
            || (glonass.Refutes && (gps.IsSound || (gps.Own == null && glonass.Own?.Redundancy >= 3)));
        bool bothConfirm = gps.Confirms && glonass.Confirms;
        bool hasVerdict = isRefuted || bothConfirm;
        residuals.Update(hasVerdict ? isRefuted : null, examinedMs);
        systemTime.Judge(
            bothConfirm ? glonass.Held?.GlonassClockMetres - gps.Held?.GpsClockMetres : null, examinedMs, stepMs);
        bool hadAgreed = agreement.IsRaised;
        agreement.Update(bothConfirm && !systemTime.IsRaised, examinedMs);

        // The clock steps again when a spoofer lets go, by an amount that cannot be foreseen.
        if (agreement.IsRaised && !hadAgreed)
        {
            clockDrift.Clear();
        }

        if (Latest != null)
        {
            clockDrift.Judge(
                gps.Confirms ? gps.Held?.GpsClockMetres : null, Latest.ClockDriftMetresPerSecond, examinedMs);
            ephemerides.Judge(Latest, isFirst, agreement.IsRaised, misread);
            isFirst = false;
        }
    }
}
