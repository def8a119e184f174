using static System.FormattableString;

namespace Mc149.Gateway.Local.Nmea;

/// <summary>NMEA 0183 4.10, in the module's order of sentences. It writes of GPS and GLONASS.</summary>
/// <param name="Talker">For the sentences that belong to no one system.</param>
internal sealed record NmeaWriter(string Talker)
{
    private const double KnotsPerMetrePerSecond = 3600.0 / 1852;
    private const int GlonassIdOffset = 64;

    /// <summary>Seven are a fifth of a millimetre.</summary>
    public int MinuteDecimals { get; init; } = 7;

    /// <summary>
    /// RMC's last field, with its comma. The module always sends V, which some programs take for a void fix.
    /// </summary>
    public string NavigationalStatus { get; init; } = "";

    /// <summary>The RINEX letters of the systems that get a GSA each.</summary>
    public string Systems { get; init; } = "GR";

    public void Write(IBufferWriter<byte> output, EpochReport epoch, IReadOnlyList<SatelliteReport> sky, Sentences mask)
    {
        foreach ((Sentences kind, string fields) in Lines(epoch, sky))
        {
            if ((mask & kind) != 0)
            {
                output.Write(NmeaLine.Of(fields));
            }
        }
    }

    private static string Id(SatelliteReport satellite)
    {
        int id = satellite.Number + (satellite.System == 'R' ? GlonassIdOffset : 0);
        return Invariant($"{id:00}");
    }

    private static string GsvFields(SatelliteReport one) =>
        Invariant($",{Id(one)},{one.ElevationDegrees:00},{(int?)one.AzimuthDegrees:000},{one.SnrDbHz:00}");

    private static IEnumerable<string> InView(IReadOnlyList<SatelliteReport> sky, char system)
    {
        SatelliteReport[] all = [.. sky.Where(satellite => satellite.System == system)];
        string talker = system == 'R' ? "GL" : "GP";
        int pages = (all.Length + 3) / 4;
        return all.Chunk(4).Select((page, index) =>
        {
            string satellites = string.Concat(page.Select(GsvFields));
            return Invariant($"{talker}GSV,{pages},{index + 1},{all.Length:00}{satellites},1");
        });
    }

    private IEnumerable<(Sentences, string)> Lines(EpochReport epoch, IReadOnlyList<SatelliteReport> sky)
    {
        string? time = epoch.Stamp(epoch.Utc?.Millisecond % 10 == 0 ? "HHmmss.ff" : "HHmmss.fff");
        string date = Invariant($"{epoch.Utc:ddMMyy}");
        string place = epoch.Place is var (latitude, longitude)
            ? $"{Angle(latitude, "00", "NS")},{Angle(longitude, "000", "EW")}"
            : ",,,";
        string knots = Invariant($"{epoch.Speed * KnotsPerMetrePerSecond:0.000}");
        string kilometresPerHour = Invariant($"{epoch.Speed * 3.6:0.000}");
        string track = Invariant($"{epoch.Track:0.00#}");
        double? separationMetres = epoch.HeightAboveEllipsoid - epoch.HeightAboveSea;
        string heights = Invariant($"{epoch.HeightAboveSea:0.000},M,{separationMetres:0.0##},M");
        (int quality, char status, char mode) = epoch.Place != null ? (1, 'A', 'A') : (0, 'V', 'N');
        string soundness = Invariant($"{quality},{epoch.Satellites:00},{epoch.Hdop:0.0##}");

        yield return (Sentences.Gga, $"{Talker}GGA,{time},{place},{soundness},{heights},,");
        yield return (Sentences.Gll, $"{Talker}GLL,{place},{time},{status},{mode}");
        foreach (char system in Systems)
        {
            yield return (Sentences.Gsa, InUse(epoch, sky, system));
        }

        foreach (string page in InView(sky, 'G').Concat(InView(sky, 'R')))
        {
            yield return (Sentences.Gsv, page);
        }

        yield return (
            Sentences.Rmc, $"{Talker}RMC,{time},{status},{place},{knots},{track},{date},,,{mode}{NavigationalStatus}");
        yield return (Sentences.Vtg, $"{Talker}VTG,{track},T,,M,{knots},N,{kilometresPerHour},K,{mode}");
        yield return (Sentences.Zda, $"{Talker}ZDA,{time},{epoch.Stamp("dd,MM,yyyy") ?? ",,"},00,00");
    }

    private string InUse(EpochReport epoch, IReadOnlyList<SatelliteReport> sky, char system)
    {
        IEnumerable<string> used = sky
            .Where(satellite => satellite.System == system && satellite.IsUsed && epoch.Place != null)
            .Select(Id);
        string slots = string.Join(',', used.Concat(Enumerable.Repeat("", 12)).Take(12));
        string dops = Invariant($"{epoch.Pdop:0.0##},{epoch.Hdop:0.0##},{epoch.Vdop:0.0##}");
        return $"{(Systems.Length > 1 ? "GN" : Talker)}GSA,A,{epoch.Mode},{slots},{dops},{(system == 'R' ? 2 : 1)}";
    }

    private string Angle(double degrees, string format, string hemispheres)
    {
        long perMinute = (long)Math.Pow(10, MinuteDecimals);
        (long whole, long parts) = Math.DivRem((long)Math.Round(Math.Abs(degrees) * 60 * perMinute), 60 * perMinute);
        string fraction = (parts % perMinute).ToString($"D{MinuteDecimals}", null);
        char hemisphere = hemispheres[degrees < 0 ? 1 : 0];
        return Invariant($"{whole.ToString(format, null)}{parts / perMinute:00}.{fraction},{hemisphere}");
    }
}
