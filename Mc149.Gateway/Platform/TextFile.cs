namespace Mc149.Gateway.Platform;

/// <summary>
/// Reads a small text file as people save it: UTF-8, UTF-16 or UTF-32, with or without a byte order mark.
/// </summary>
internal static class TextFile
{
    /// <summary>Bytes of a legacy code page come out as U+FFFD.</summary>
    public static string Read(string path, string purpose, int mostMebibytes = 1)
    {
        int mostBytes = mostMebibytes << 20;
        try
        {
            using FileStream file = File.OpenRead(path);
            bool knowsLength = file.CanSeek && file.Length > 0;
            byte[] bytes = new byte[knowsLength ? Math.Min(file.Length, mostBytes + 1) : mostBytes + 1];
            int count = file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
            if (count > mostBytes)
            {
                throw new FailureException(
                    $"{path} is over {mostMebibytes} MiB, too large for {purpose}. Check the path.");
            }

            Encoding encoding = WideEncodingOf(bytes.AsSpan(0, count)) ?? Encoding.UTF8;
            return encoding.GetString(bytes, 0, count).TrimStart('\uFEFF');
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            throw new FailureException($"cannot read {purpose} {path}: {Explain(failure, path)}");
        }
    }

    public static string Explain(Exception failure, string path) => failure switch
    {
        FileNotFoundException or DirectoryNotFoundException => "no such file. Check the path.",
        UnauthorizedAccessException when Directory.Exists(path) => "it is a folder. Name a file.",
        UnauthorizedAccessException => "permission denied. Let this user read it.",
        _ => failure.Message,
    };

    /// <summary>
    /// UTF-16 or UTF-32, judged by a byte order mark or by ASCII spread between zeros; null for anything else.
    /// </summary>
    public static Encoding? WideEncodingOf(ReadOnlySpan<byte> start) => start switch
    {
        [0xFF, 0xFE, 0, 0, > 0, 0, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, 0, 0, 0, > 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
        _ when IsSpread(start, 0) => Encoding.Unicode,
        _ when IsSpread(start, 1) => Encoding.BigEndianUnicode,
        _ => null,
    };

    private static bool IsSpread(ReadOnlySpan<byte> start, int textAt)
    {
        start = start[..(Math.Min(start.Length, 64) & ~1)];
        for (int at = 0; at < start.Length; at++)
        {
            if (at % 2 == textAt ? start[at] < '\t' : start[at] != 0)
            {
                return false;
            }
        }

        return start.Length >= 8;
    }
}
