using Mc149.Gateway.Local.Nmea;

namespace Mc149.Gateway.Rtk;

/// <summary>The payload of position/rtk.</summary>
internal static class RtkPayload
{
    public static string NameOf(FixQuality? quality) => quality switch
    {
        FixQuality.Fixed => "fixed",
        FixQuality.Float => "float",
        FixQuality.Dgps => "dgps",
        _ => "none",
    };

    public static byte[] Of(EpochReport solved)
    {
        (double latitude, double longitude) = solved.Place!.Value;
        var json = new JsonObject
        {
            ["time"] = solved.Stamp(EpochReport.IsoFormat),
            ["solution"] = NameOf(solved.Quality),
            ["lat"] = Math.Round((decimal)latitude, 9),
            ["lon"] = Math.Round((decimal)longitude, 9),
        };
        json.AddKnown("altHAE", solved.HeightAboveEllipsoid, decimals: 3);
        json.AddKnown("eph", solved.HorizontalError, decimals: 3);
        json.AddKnown("epv", solved.VerticalError, decimals: 3);
        json.AddKnown("sats", solved.Satellites);
        json.AddKnown("correctionAge", solved.CorrectionAge, decimals: 1);
        return json.Utf8();
    }
}
