using System.Runtime.InteropServices;

namespace Mc149.Gateway.Platform.Linux;

/// <summary>
/// What the kernel knows of a file, which it tells without the file being opened. Links are followed.
/// </summary>
internal sealed record FileStatus(long Inode, long ChangedUnixNs, long ReadUnixNs)
{
    // From linux/stat.h. The layout is the same on every processor.
    internal const int Bytes = 256;
    internal const int ModeAt = 28;
    internal const int InodeAt = 32;
    internal const int ReadTimeAt = 64;
    internal const int ChangeTimeAt = 96;
    internal const int DeviceAt = 136;

    private const int WorkingFolder = -100;
    private const uint BasicFields = 0x7FF;

    /// <summary>False for a folder, a device, a pipe or a socket.</summary>
    public bool IsPlainFile { get; private init; }

    /// <summary>With the inode, it tells one file under two names.</summary>
    public long Device { get; private init; }

    /// <summary>The same for two names of one file, and not for a folder and what is mounted over it.</summary>
    public (long Device, long Inode) Identity => (Device, Inode);

    public static FileStatus? Of(string path)
    {
        byte[] status = new byte[Bytes];
        if (Libc.Statx(WorkingFolder, path, 0, BasicFields, status) < 0)
        {
            return null;
        }

        long inode = MemoryMarshal.Read<long>(status.AsSpan(InodeAt));
        return new FileStatus(inode, UnixNsAt(status, ChangeTimeAt), UnixNsAt(status, ReadTimeAt))
        {
            IsPlainFile = MemoryMarshal.Read<ushort>(status.AsSpan(ModeAt)) >> 12 == 8,
            Device = MemoryMarshal.Read<long>(status.AsSpan(DeviceAt)),
        };
    }

    private static long UnixNsAt(ReadOnlySpan<byte> status, int at)
    {
        long seconds = MemoryMarshal.Read<long>(status[at..]);
        uint nanoseconds = MemoryMarshal.Read<uint>(status[(at + 8)..]);
        return (seconds * HostClock.NsPerSecond) + nanoseconds;
    }
}
