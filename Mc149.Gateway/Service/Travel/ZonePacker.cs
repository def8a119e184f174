using System.IO.Compression;

namespace Mc149.Gateway.Service.Travel;

/// <summary>Zones as they travel in a set: a line with the version, then GeoJSON in steps, all under gzip.</summary>
internal static class ZonePacker
{
    // The most corners and names that a file may hold take under 4 MB.
    private const int MostMebibytes = 4;

    private static ReadOnlySpan<byte> Title => "mc149 zones 1\n"u8;

    public static byte[] Pack(ZoneMap map)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.SmallestSize))
        {
            gzip.Write(Title);
            gzip.Write(ZoneWriter.Write(map, isInSteps: true));
        }

        return packed.ToArray();
    }

    /// <exception cref="FailureException">It is no set of this version, or passes a limit of a zones file.</exception>
    public static ZoneMap Unpack(byte[] packed)
    {
        ReadOnlySpan<byte> text = Inflate(packed);
        return text.StartsWith(Title)
            ? ZoneReader.Read(Encoding.UTF8.GetString(text[Title.Length..]), "the set", isInSteps: true)
            : throw new FailureException("the set is not of a version that this program reads.");
    }

    private static ReadOnlySpan<byte> Inflate(byte[] packed)
    {
        var text = new ArrayBufferWriter<byte>();
        try
        {
            using var gzip = new GZipStream(new MemoryStream(packed), CompressionMode.Decompress);
            while (gzip.Read(text.GetSpan(1 << 16)) is > 0 and int count)
            {
                text.Advance(count);
                if (text.WrittenCount > MostMebibytes << 20)
                {
                    throw new FailureException($"the set unpacks to over {MostMebibytes} MiB.");
                }
            }
        }
        catch (InvalidDataException)
        {
            throw new FailureException("the set is not packed with gzip.");
        }

        return text.WrittenSpan;
    }
}
