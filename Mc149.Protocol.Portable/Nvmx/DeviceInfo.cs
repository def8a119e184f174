using Mc149.Protocol.Portable.Framing;

namespace Mc149.Protocol.Portable.Nvmx;

/// <summary>Message v: the module's identity, sent only on request.</summary>
public readonly struct DeviceInfo(NvmxFrame frame)
{
    public const char Id = 'v';

    public long SerialNumber => frame.U4(1);

    public long PhysicalNumber => frame.U4(5);

    /// <summary>The version as X.Y.Z-p. This allocates.</summary>
    public string Firmware => frame.U1(9) + "." + frame.U1(10) + "." + frame.U1(11) + "-" + frame.U1(12);
}
