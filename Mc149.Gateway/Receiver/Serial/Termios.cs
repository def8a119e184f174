using System.Runtime.InteropServices;

namespace Mc149.Gateway.Receiver.Serial;

/// <summary>A terminal's settings, in the kernel's own layout.</summary>
internal static class Termios
{
    public const int ModuleBaud = 230_400;

    private const uint Get = 0x5401;
    private const uint Set = 0x5402;
    private const int Bytes = 36;
    private const int ControlFlagsAt = 8;
    private const int LocalFlagsAt = 12;
    private const uint Echo = 0x08;
    private const uint SpeedMask = 0x100F;
    private const int LineDisciplineAt = 16;
    private const int MinimumAt = 17 + 6;

    // CS8 | CREAD | CLOCAL. With every other flag off, bytes pass untouched.
    private const uint Raw = 0x30 | 0x80 | 0x800;

    private static readonly Dictionary<int, uint> SpeedCodes = new()
    {
        [4800] = 0xC,
        [9600] = 0xD,
        [19_200] = 0xE,
        [38_400] = 0xF,
        [57_600] = 0x1001,
        [115_200] = 0x1002,
        [ModuleBaud] = 0x1003,
        [460_800] = 0x1004,
        [921_600] = 0x1007,
    };

    public static IEnumerable<int> Bauds => SpeedCodes.Keys;

    /// <summary>Sets 8N1, raw, and gives the settings from before; null if this is no terminal.</summary>
    public static byte[]? MakeRaw(Device device, int baud = ModuleBaud)
    {
        byte[] before = new byte[Bytes];
        if (!device.Control(Get, before))
        {
            return null;
        }

        Span<byte> raw = stackalloc byte[Bytes];
        MemoryMarshal.Write(raw[ControlFlagsAt..], Raw | SpeedCodes[baud]);
        raw[LineDisciplineAt] = before[LineDisciplineAt];
        raw[MinimumAt] = 1;
        return device.Control(Set, raw) ? before : null;
    }

    /// <summary>Whether a program has made it raw at another speed than the module's.</summary>
    public static bool IsSetUpForAnother(Device device, int baud)
    {
        Span<byte> settings = stackalloc byte[Bytes];
        return device.Control(Get, settings)
            && (MemoryMarshal.Read<uint>(settings[LocalFlagsAt..]) & Echo) == 0
            && (MemoryMarshal.Read<uint>(settings[ControlFlagsAt..]) & SpeedMask) != SpeedCodes[baud];
    }

    /// <summary>
    /// But for the echo, with which a port starts: it would send the device its own bytes until the port is closed.
    /// </summary>
    public static void Restore(Device device, byte[] settings)
    {
        Span<byte> localFlags = settings.AsSpan(LocalFlagsAt);
        MemoryMarshal.Write(localFlags, MemoryMarshal.Read<uint>(localFlags) & ~Echo);
        device.Control(Set, settings);
    }
}
