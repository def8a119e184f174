using Mc149.Protocol.Portable.Framing;

namespace Mc149.Gnss.Verification;

/// <summary>The ways in which a field can be misread.</summary>
internal enum FieldKind
{
    /// <summary>A measure that may have either sign.</summary>
    Signed,

    /// <summary>A measure that is never negative.</summary>
    Unsigned,

    /// <summary>A number that names or counts something, and can only be off by some steps.</summary>
    Code,

    Flag,
}

/// <summary>One number of one kind of frame, as the decoder reads it.</summary>
internal sealed class Field(char frameId, string key, FieldKind kind, Func<NvmxFrame, double> read)
{
    public char FrameId => frameId;

    public string Name { get; } = $"{frameId}.{key}";

    public FieldKind Kind => kind;

    /// <summary>Its place among all fields.</summary>
    public int Index { get; set; }

    /// <summary>Its place among the values of its frame.</summary>
    public int Slot { get; set; }

    /// <summary>Set for a field that no capture can confirm, though one may contradict it.</summary>
    public bool HasNoWitness { get; init; }

    /// <summary>Likely confusions of unit, beside those of every field.</summary>
    public double[] Factors { get; init; } = [];

    /// <summary>Likely confusions of origin.</summary>
    public double[] Offsets { get; init; } = [];

    public UInt128 Bit => UInt128.One << Index;

    public double ReadFrom(NvmxFrame frame) => read(frame);
}
