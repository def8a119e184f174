using System.Runtime.CompilerServices;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gnss.Observations;

/// <summary>
/// One satellite's L1 measurement. It has no range until the receiver has resolved the whole milliseconds,
/// and a phase of 0 is none.
/// </summary>
public readonly record struct Observation(
    int Satellite,
    int FrequencyNumber,
    double? RangeMetres,
    double PhaseCycles,
    double DopplerHz,
    int SnrDbHz,
    bool IsUsed)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Observation Of(RawMeasurement raw) => new(
        raw.Satellite,
        raw.FrequencyNumber,
        raw is { HasPseudorange: true, DelaySeconds: >= 1e-3 }
            ? raw.DelaySeconds * Satellites.LightMetresPerSecond
            : null,
        raw.CarrierPhaseCycles,
        raw.DopplerHz,
        raw.SnrDbHz,
        raw.IsUsed);
}
