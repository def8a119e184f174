using System.Runtime.InteropServices;

namespace Mc149.Gateway.Platform.Linux;

/// <summary>The system calls that .NET does not offer. The numbers are the same on x86 and Arm.</summary>
internal static unsafe partial class Libc
{
    public const int ReadOnly = 0;
    public const int ReadWrite = 2;
    public const int NoControllingTerminal = 0x100;
    public const int NonBlocking = 0x800;
    public const int CloseOnExec = 0x80000;

    public const short PollIn = 0x01;
    public const short PollOut = 0x04;
    public const short PollHangUp = 0x10;

    private const string Library = "libc";

    public static Errno LastError => (Errno)Marshal.GetLastPInvokeError();

    /// <summary>The system's words for an error, to stand inside a sentence.</summary>
    public static string Describe(Errno error)
    {
        string words = Marshal.GetPInvokeErrorMessage((int)error);
        return char.ToLowerInvariant(words[0]) + words[1..];
    }

    /// <summary>Has a write past the limit on a file's size fail, where it would else end the process.</summary>
    public static void SurviveFileSizeLimit()
    {
        const int FileSizeSignal = 25;
        const nint Ignore = 1;
        _ = SetSignalHandler(FileSizeSignal, Ignore);
    }

    /// <summary>Waits for one descriptor, and gives its events; none after the timeout.</summary>
    public static short Wait(int descriptor, short events, int timeoutMs)
    {
        var entry = new PollEntry { Descriptor = descriptor, Events = events };
        int ready;
        do
        {
            ready = Poll(&entry, 1, timeoutMs);
        }
        while (ready < 0 && LastError == Errno.Interrupted);
        return entry.Returned;
    }

    /// <summary>False, with <see cref="LastError"/> set, if not all could be written.</summary>
    public static bool WriteAll(int descriptor, ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            nint written = Write(descriptor, bytes, bytes.Length);
            if (written >= 0)
            {
                bytes = bytes[(int)written..];
            }
            else if (LastError == Errno.TryAgain)
            {
                Wait(descriptor, PollOut, -1);
            }
            else if (LastError != Errno.Interrupted)
            {
                return false;
            }
        }

        return true;
    }

    [LibraryImport(Library, EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Open(string path, int flags);

    [LibraryImport(Library, EntryPoint = "close")]
    public static partial int Close(int descriptor);

    [LibraryImport(Library, EntryPoint = "read", SetLastError = true)]
    public static partial nint Read(int descriptor, Span<byte> buffer, nint count);

    [LibraryImport(Library, EntryPoint = "write", SetLastError = true)]
    public static partial nint Write(int descriptor, ReadOnlySpan<byte> buffer, nint count);

    [LibraryImport(Library, EntryPoint = "ioctl", SetLastError = true)]
    public static partial int Ioctl(int descriptor, nuint request, Span<byte> argument);

    [LibraryImport(Library, EntryPoint = "flock", SetLastError = true)]
    public static partial int Flock(int descriptor, int operation);

    [LibraryImport(Library, EntryPoint = "access", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Access(string path, int mode);

    [LibraryImport(Library, EntryPoint = "statx", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Statx(int folder, string path, int flags, uint mask, Span<byte> status);

    [LibraryImport(Library, EntryPoint = "tcflush")]
    public static partial int FlushTerminal(int descriptor, int queue);

    [LibraryImport(Library, EntryPoint = "pthread_self")]
    public static partial nuint ThisThread();

    [LibraryImport(Library, EntryPoint = "pthread_kill")]
    public static partial int SignalThread(nuint thread, int signal);

    [LibraryImport(Library, EntryPoint = "fsync", SetLastError = true)]
    public static partial int Fsync(int descriptor);

    /// <summary>Unlike <see cref="Fsync"/>, it does not commit the journal just for the file's time stamp.</summary>
    [LibraryImport(Library, EntryPoint = "fdatasync", SetLastError = true)]
    public static partial int SyncData(int descriptor);

    [LibraryImport(Library, EntryPoint = "mkfifo", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int MakeFifo(string path, uint mode);

    [LibraryImport(Library, EntryPoint = "fcntl", SetLastError = true)]
    public static partial int Fcntl(int descriptor, int command, int argument);

    [LibraryImport(Library, EntryPoint = "clock_gettime")]
    [SuppressGCTransition]
    public static partial int ClockGetTime(int clock, long* secondsAndNs);

    /// <summary>The same on 32-bit systems, where the plain call ends in 2038.</summary>
    [LibraryImport(Library, EntryPoint = "__clock_gettime64")]
    public static partial int ClockGetTime64(int clock, long* secondsAndNs);

    [LibraryImport(Library, EntryPoint = "signal")]
    private static partial nint SetSignalHandler(int signal, nint handler);

    [LibraryImport(Library, EntryPoint = "poll", SetLastError = true)]
    private static partial int Poll(PollEntry* entries, nuint count, int timeoutMs);

    private struct PollEntry
    {
        public int Descriptor;
        public short Events;
        public short Returned;
    }
}

internal enum Errno
{
    NotPermitted = 1,
    NoSuchFile = 2,
    Interrupted = 4,
    TryAgain = 11,
    AccessDenied = 13,
    Busy = 16,
    Invalid = 22,
    WrongIoctl = 25,
    BrokenPipe = 32,
    TimedOut = 110,
}
