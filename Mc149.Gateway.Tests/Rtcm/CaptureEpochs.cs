using System.Text.RegularExpressions;

namespace Mc149.Gateway.Tests.Rtcm;

internal static class CaptureEpochs
{
    /// <summary>Each begins at the first measurement after a solution.</summary>
    public static byte[][] Of(string capture) =>
    [
        .. Regex.Matches(Encoding.Latin1.GetString(Replayed.Bytes(capture)), "(?s).*?NVMXx.*?(?=NVMX[rie]|\\z)")
            .Select(epoch => Encoding.Latin1.GetBytes(epoch.Value)),
    ];
}
