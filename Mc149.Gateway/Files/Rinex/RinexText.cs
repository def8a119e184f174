namespace Mc149.Gateway.Files.Rinex;

/// <summary>The fixed columns of RINEX 3.04.</summary>
internal static class RinexText
{
    public const double SecondsPerWeek = 604_800;

    public static readonly DateTime GpsEpoch = new(1980, 1, 6, 0, 0, 0, DateTimeKind.Unspecified);

    public static string Header(string content, string label) => $"{content,-60}{label}\n";

    public static string Opening(string type)
    {
        string now = DateTime.UtcNow.ToString("yyyyMMdd HHmmss", CultureInfo.InvariantCulture);
        return Header($"{"3.04",9}{"",11}{type,-20}M: MIXED", "RINEX VERSION / TYPE")
            + Header($"{"mc149",-40}{now} UTC", "PGM / RUN BY / DATE");
    }

    public static string Exponents(params double[] values) => string.Concat(values.Select(Exponent));

    private static string Exponent(double value) =>
        value.ToString("0.000000000000E+00", CultureInfo.InvariantCulture).PadLeft(19);
}
