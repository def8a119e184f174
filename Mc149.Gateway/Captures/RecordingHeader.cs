using System.Globalization;
using Mc149.Gateway.Configuration;
using Mc149.Gateway.Diagnostics;
using Mc149.Protocol.Portable.Framing;

namespace Mc149.Gateway.Captures;

/// <summary>
/// The first line of a recording: its format's version and the week floor under which it was made.
/// It is a proprietary NMEA sentence, so other tools pass over it.
/// </summary>
internal static class RecordingHeader
{
    private const string Address = "PMCREC";
    private const string Version = "1";

    public static byte[] For(int weekFloorUnixDay) =>
        NmeaLine.Of($"{Address},{Version},{DateTime.UnixEpoch.AddDays(weekFloorUnixDay).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture)}");

    /// <summary>Null for any other sentence.</summary>
    public static int? WeekFloorOf(NmeaSentence sentence)
    {
        if (sentence.FieldCount < 3 || !sentence.HasAddress(Address))
        {
            return null;
        }

        return sentence.Text(1) == Version
            ? new Setting(sentence.Text(2), "a recording's date").UnixDay()
            : throw new FailureException($"this recording has format version {sentence.Text(1)}, and this program reads {Version}. Use a newer mc149.");
    }
}
