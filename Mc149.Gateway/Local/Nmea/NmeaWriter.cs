using static System.FormattableString;

namespace Mc149.Gateway.Local.Nmea;

/// <summary>NMEA 0183 4.10, in the module's order of sentences. It writes of GPS and GLONASS.</summary>
/// <param name="Talker">For the sentences that belong to no one system.</param>
internal sealed record NmeaWriter(string Talker)
{
    private const double KnotsPerMetrePerSecond = 3600.0 / 1852;
    private const int GlonassIdOffset = 64;

    // The standard's 82 bytes, less the dollar sign, the checksum and the line end.
    private const int MostFieldBytes = 76;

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

    // Trailing zeros go first. NVMX gives place and height to 3 cm, so there the last digits say nothing either.
    private static string Shortened(string gga, bool isNvmx)
    {
        string[] fields = gga.Split(',');
        int[] numbers = [11, 9, 8, 4, 2];
        foreach (int at in numbers.Where(at => fields[at].Contains('.') && gga.Length > MostFieldBytes))
        {
            fields[at] = fields[at].TrimEnd('0').TrimEnd('.');
        }

        (int At, int Decimals)[] needless = [(11, 2), (9, 2), (2, 6), (4, 6), (11, 1), (8, 1), (2, 5), (4, 5)];
        foreach ((int at, int decimals) in needless.Where(
            _ => isNvmx && string.Join(',', fields).Length > MostFieldBytes))
        {
            fields[at] = fields[at][..Math.Min(fields[at].Length, (fields[at] + ".").IndexOf('.') + 1 + decimals)];
        }

        return string.Join(',', fields);
    }

    private static char ModeOf(FixQuality quality) => quality switch
    {
        FixQuality.Dgps => 'D',
        FixQuality.Fixed => 'R',
        FixQuality.Float => 'F',
        _ => 'A',
    };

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
        int quality = epoch.Place == null ? 0 : (int)epoch.Quality;
        char status = epoch.Place == null ? 'V' : 'A';
        char mode = epoch.Place == null ? 'N' : ModeOf(epoch.Quality);
        string gga = $"{Talker}GGA,{time},{place}," + Invariant($"{quality},{epoch.Satellites:00},{epoch.Hdop:0.0##},")
            + Invariant($"{epoch.HeightAboveSea:0.000},M,{separationMetres:0.0##},M,{epoch.CorrectionAge:0.0},");

        yield return (Sentences.Gga, Shortened(gga, isNvmx: epoch is { Gdop: not null, Quality: FixQuality.Plain }));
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
