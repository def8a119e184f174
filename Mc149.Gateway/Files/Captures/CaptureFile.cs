using System.IO.Compression;
using Microsoft.Win32.SafeHandles;

namespace Mc149.Gateway.Files.Captures;

/// <summary>One capture's bytes as the receiver sent them, undoing gzip and the UTF-16 of PowerShell's ">".</summary>
internal sealed class CaptureFile : IDisposable
{
    // A recording may still be written, or be deleted to make room.
    private const FileShare Sharing = FileShare.ReadWrite | FileShare.Delete;

    private readonly FileStream file;
    private Stream? stream;
    private PrefixedStream? packed;

    public CaptureFile(string path)
    {
        Name = NameOf(path);
        try
        {
            file = path == "-"
                ? new FileStream(new SafeFileHandle(0, ownsHandle: false), FileAccess.Read, bufferSize: 0)
                : new FileStream(path, FileMode.Open, FileAccess.Read, Sharing, bufferSize: 0);
        }
        catch (Exception failure) when (Failures.IsFileError(failure) || failure is ArgumentException)
        {
            throw new FailureException($"cannot read {Name}: {TextFile.Explain(failure, path)}");
        }
    }

    public string Name { get; }

    /// <summary>Ends the reading as the end of the file would.</summary>
    public CancellationToken Stop { get; init; }

    /// <summary>Whether a read may have to wait, as on a pipe.</summary>
    public bool IsLive => !file.CanSeek;

    /// <summary>How much of the file on disk has been read.</summary>
    public long BytesDone => file.CanSeek ? file.Position : 0;

    /// <summary>
    /// From a recording's header, once reading has begun.
    /// The header is not passed on: a frame may run on from the file before.
    /// </summary>
    public int? WeekFloorUnixDay { get; private set; }

    /// <summary>Set if the file broke off. All before that point has been read.</summary>
    public string? Damage { get; private set; }

    /// <summary>Once all is read: whether gzip stopped before the file's end, at bytes that are not gzip.</summary>
    public bool HasUnreadTail => Damage == null && packed is { HasEnded: false };

    public static string NameOf(string path) => path == "-" ? "standard input" : path;

    /// <summary>Fills the buffer, unless that would mean waiting for more than the first bytes.</summary>
    public int ReadStart(Span<byte> buffer)
    {
        int filled = Read(buffer);
        while (filled > 0 && filled < buffer.Length && IsReady(0) && Read(buffer[filled..]) is > 0 and int count)
        {
            filled += count;
        }

        return filled;
    }

    /// <summary>0 at the end.</summary>
    public int Read(Span<byte> buffer)
    {
        try
        {
            return Damage != null ? 0 : (stream ??= Unwrap(Stoppable(), mayBeGzip: true)).Read(buffer);
        }
        catch (InvalidDataException) when (Stop.IsCancellationRequested)
        {
            return 0;
        }
        catch (InvalidDataException)
        {
            Damage = $"{Name} is damaged or cut short: its gzip data breaks off. All before that point was read.";
            return 0;
        }
        catch (IOException failure)
        {
            throw new FailureException($"cannot read {Name}: {failure.Message}");
        }
    }

    public void Dispose()
    {
        stream?.Dispose();
        file.Dispose();
    }

    private Stream Stoppable() =>
        Stop.CanBeCanceled ? new PrefixedStream(default, file) { MayRead = WaitForBytes } : file;

    private bool WaitForBytes()
    {
        while (!Stop.IsCancellationRequested && !IsReady(100))
        {
        }

        return !Stop.IsCancellationRequested;
    }

    private bool IsReady(int waitMs) =>
        !IsLive || Libc.Wait((int)file.SafeFileHandle.DangerousGetHandle(), Libc.PollIn, waitMs) != 0;

    private Stream Unwrap(Stream source, bool mayBeGzip)
    {
        byte[] start = new byte[64];
        int count = source.ReadAtLeast(start, 32, throwOnEndOfStream: false);
        (int headerBytes, WeekFloorUnixDay) = RecordingHeader.Find(start.AsSpan(0, count));
        var whole = new PrefixedStream(start.AsMemory(headerBytes..count), source);
        if (mayBeGzip && start is [0x1F, 0x8B, 0x08, ..])
        {
            packed = whole;
            return Unwrap(new GZipStream(whole, CompressionMode.Decompress), mayBeGzip: false);
        }

        // A binary capture may happen to start with the bytes of a byte order mark; text never holds a preamble.
        Encoding? wide = start.AsSpan().IndexOf("NVMX"u8) < 0 ? TextFile.WideEncodingOf(start.AsSpan(0, count)) : null;
        if (wide == null)
        {
            return whole;
        }

        // In Latin-1 the mark would become a question mark, and spoil the first line.
        int markBytes = start.AsSpan().StartsWith(wide.Preamble) ? wide.Preamble.Length : 0;
        whole.ReadExactly(new byte[markBytes]);
        return Encoding.CreateTranscodingStream(whole, wide, Encoding.Latin1);
    }
}
