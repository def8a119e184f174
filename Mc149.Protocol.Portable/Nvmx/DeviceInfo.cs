using Mc149.Protocol.Portable.Framing;

namespace Mc149.Protocol.Portable.Nvmx;

/// <summary>Message v: the module's identity, sent only on request.</summary>
public readonly struct DeviceInfo(NvmxFrame frame)
{
    /// <summary>The <see cref="NvmxFrame.Id"/> of the frames that this view reads.</summary>
    public const char Id = 'v';

    /// <summary>The number that tells one module from another.</summary>
    public long SerialNumber => frame.U4(1);

    /// <summary>A second number, which the manual does not explain.</summary>
    public long PhysicalNumber => frame.U4(5);

    /// <summary>The version as X.Y.Z-p. This allocates.</summary>
    public string Firmware => frame.U1(9) + "." + frame.U1(10) + "." + frame.U1(11) + "-" + frame.U1(12);
}
