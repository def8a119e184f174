using Mc149.Gateway.Local.Nmea;

namespace Mc149.Gateway.Files.Captures;

/// <summary>
/// The first line of a recording: its format's version and the week floor under which it was made.
/// It is a proprietary NMEA sentence, so other tools pass over it.
/// </summary>
internal static class RecordingHeader
{
    public const string Address = "PMCREC";

    private const string Version = "1";

    public static byte[] For(int weekFloorUnixDay)
    {
        string date = Dates.TextOf(DateTime.UnixEpoch.AddDays(weekFloorUnixDay));
        return NmeaLine.Of($"{Address},{Version},{date}");
    }

    /// <summary>
    /// The length of the header that these bytes start with, and its week floor; 0 and null if there is none.
    /// </summary>
    public static (int Length, int? WeekFloor) Find(ReadOnlySpan<byte> start)
    {
        int length = start.StartsWith("$PMCREC,"u8) ? start.IndexOf((byte)'\n') + 1 : 0;
        string[] fields = Encoding.ASCII.GetString(start[..length]).Split(',', '*');
        return fields is [_, string version, string date, ..] ? (length, WeekFloorOf(version, date)) : (0, null);
    }

    public static int WeekFloorOf(string version, string date)
    {
        if (version != Version)
        {
            throw new FailureException(
                $"this recording has format version {version}, and this program reads {Version}. Use a newer mc149.");
        }

        return (int?)(long?)CoreSettings.WeekFloor.Parse(date)
            ?? throw new UsageException($"a recording's date {CoreSettings.WeekFloor.Rule}, not '{date}'.");
    }
}
