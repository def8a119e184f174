using System.Runtime.InteropServices;
using Mc149.Gateway.Linux;

namespace Mc149.Gateway.Serial;

/// <summary>A terminal's settings, in the kernel's own layout.</summary>
internal static class Termios
{
    private const uint Get = 0x5401;
    private const uint Set = 0x5402;
    private const int Bytes = 36;
    private const int ControlFlagsAt = 8;
    private const int LineDisciplineAt = 16;
    private const int MinimumAt = 17 + 6;

    // B230400 | CS8 | CREAD | CLOCAL. With every other flag off, bytes pass untouched.
    private const uint Raw230400 = 0x1003 | 0x30 | 0x80 | 0x800;

    /// <summary>Sets 230400 8N1, raw, and gives the settings from before; null if this is no terminal.</summary>
    public static byte[]? MakeRaw(Device device)
    {
        byte[] before = new byte[Bytes];
        if (!device.Control(Get, before))
        {
            return null;
        }

        Span<byte> raw = stackalloc byte[Bytes];
        MemoryMarshal.Write(raw[ControlFlagsAt..], Raw230400);
        raw[LineDisciplineAt] = before[LineDisciplineAt];
        raw[MinimumAt] = 1;
        return device.Control(Set, raw) ? before : null;
    }

    public static void Restore(Device device, byte[] settings) => device.Control(Set, settings);
}
