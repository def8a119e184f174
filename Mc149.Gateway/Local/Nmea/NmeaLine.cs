namespace Mc149.Gateway.Local.Nmea;

internal static class NmeaLine
{
    /// <summary>A sentence with its dollar sign, checksum and line end.</summary>
    public static byte[] Of(string fields)
    {
        int checksum = fields.Aggregate(0, (sum, character) => sum ^ character);
        return Encoding.ASCII.GetBytes($"${fields}*{checksum:X2}\r\n");
    }
}
