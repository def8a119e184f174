using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gateway.Files.Rinex;

/// <summary>One satellite's r frame, kept until its epoch has a time.</summary>
internal readonly record struct Observation(
    int Satellite,
    int FrequencyNumber,
    int Channel,
    double? RangeMetres,
    double PhaseCycles,
    double DopplerHz,
    int SnrDbHz)
{
    private const double LightMetresPerSecond = 299_792_458;

    public static Observation Of(RawMeasurement raw) => new(
        raw.Satellite,
        raw.FrequencyNumber,
        raw.Channel,
        raw.HasPseudorange ? raw.DelaySeconds * LightMetresPerSecond : null,
        raw.CarrierPhaseCycles,
        raw.DopplerHz,
        raw.SnrDbHz);

    public static Observation ReadFrom(BinaryReader reader) => new(
        reader.ReadInt16(),
        reader.ReadInt16(),
        reader.ReadInt16(),
        reader.ReadDouble() is not double.NaN and double rangeMetres ? rangeMetres : null,
        reader.ReadDouble(),
        reader.ReadDouble(),
        reader.ReadInt16());

    public void WriteTo(BinaryWriter writer)
    {
        writer.Write((short)Satellite);
        writer.Write((short)FrequencyNumber);
        writer.Write((short)Channel);
        writer.Write(RangeMetres ?? double.NaN);
        writer.Write(PhaseCycles);
        writer.Write(DopplerHz);
        writer.Write((short)SnrDbHz);
    }
}
