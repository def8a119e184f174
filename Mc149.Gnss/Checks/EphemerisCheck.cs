using System.Numerics;
using Mc149.Gnss.Observations;
using Mc149.Gnss.Orbits;

namespace Mc149.Gnss.Checks;

/// <summary>
/// A new ephemeris must agree with the one that it replaces. One that does not is contested, and the old one is kept
/// to measure the next by: so the true ones, coming back after an attack, end it.
/// </summary>
internal sealed class EphemerisCheck(EphemerisStore latest)
{
    // An honest upload moves a range by a metre or two, and rarely by this much.
    private const double GpsMetres = 8;
    private const double GlonassMetres = 20;

    // One or two may be faults of their own satellites.
    private const int LeastContested = 3;

    private readonly EphemerisStore trusted = new();
    private ulong changed;
    private ulong contested;

    // Those whose trusted ephemeris was in use while both systems agreed.
    private ulong confirmed;

    public bool IsRaised { get; private set; }

    public void NoteNew(int satellite) => changed |= 1UL << satellite;

    public void Forget()
    {
        changed = Satellites.AllBits;
        contested = 0;
        confirmed = 0;
    }

    /// <param name="epoch">Its measurements.</param>
    /// <param name="isFirst">Whether nothing is trusted yet.</param>
    /// <param name="systemsAgree">Whether both confirm the place and the time.</param>
    /// <param name="misread">The satellites whose ephemerides are not understood, and so prove nothing.</param>
    public void Judge(ObservationEpoch epoch, bool isFirst, bool systemsAgree, ulong misread)
    {
        ulong tracked = 0;
        foreach (Observation seen in epoch.Observations)
        {
            tracked |= 1UL << seen.Satellite;
        }

        for (ulong due = changed | contested; due != 0; due &= due - 1)
        {
            int satellite = BitOperations.TrailingZeroCount(due);
            ulong bit = 1UL << satellite;

            // What was heard first may itself have been a spoofer's, so it yields to two systems that agree.
            bool yields = isFirst || (misread & bit) != 0 || (systemsAgree && (contested & ~confirmed & bit) != 0);
            bool? differs = trusted.HasSame(satellite, latest) ? false : Differs(satellite, epoch.Time);
            contested = differs == true && !yields ? contested | bit : contested & ~bit;
            if ((contested & bit) == 0 && (differs != null || trusted.StateOf(satellite, epoch.Time) == null))
            {
                trusted.Copy(satellite, latest);
            }
        }

        changed = 0;
        confirmed |= systemsAgree ? tracked & ~contested : 0;

        // The false ones stay in the receiver for a while, but harm nothing once they are not used.
        int inUse = BitOperations.PopCount(contested & tracked);
        IsRaised = inUse >= LeastContested
            || (IsRaised && !systemsAgree && BitOperations.PopCount(contested) >= LeastContested);
    }

    // Null if either cannot be used at this time.
    private bool? Differs(int satellite, GpsTime time)
    {
        if (trusted.StateOf(satellite, time) is not { } old || latest.StateOf(satellite, time) is not { } state)
        {
            return null;
        }

        if (Satellites.IsGps(satellite))
        {
            return state.MetresFrom(old) > GpsMetres;
        }

        // GLONASS's time steps at a leap second, of which the module may learn only minutes later.
        return state.MetresFrom(old) > GlonassMetres && !FitsAfterLeap(1) && !FitsAfterLeap(-1);

        bool FitsAfterLeap(int seconds) =>
            latest.StateOf(satellite, time.Plus(seconds))?.MetresFrom(old) <= GlonassMetres;
    }
}
