using System.Buffers;
using Mc149.Gateway.Captures;
using Mc149.Protocol.Portable.Nmea;
using static System.FormattableString;

namespace Mc149.Gateway.Simulator;

/// <summary>The module's NMEA 4.10 sentences, with the habits that its manual describes.</summary>
internal static class NmeaOutput
{
    private const double GeoidSeparationMetres = 14.4;
    private const double KnotsPerMetrePerSecond = 3600.0 / 1852;

    public static void WriteEpoch(IBufferWriter<byte> output, Scene scene, Sentences mask)
    {
        foreach ((Sentences kind, string fields) in Lines(scene))
        {
            if ((mask & kind) != 0)
            {
                output.Write(NmeaLine.Of(fields));
            }
        }
    }

    private static IEnumerable<(Sentences, string)> Lines(Scene scene)
    {
        bool fix = scene.HasFix;
        string talker = scene.Systems switch { SatelliteSystems.Gps => "GP", SatelliteSystems.Glonass => "GL", _ => "GN" };
        string time = Invariant($"{scene.Utc:HHmmss.ff}");
        string place = fix ? $"{Angle(scene.LatitudeDegrees, "00", 'N', 'S')},{Angle(scene.LongitudeDegrees, "000", 'E', 'W')}" : ",,,";
        string knots = fix ? Invariant($"{scene.SpeedMetresPerSecond * KnotsPerMetrePerSecond:0.000}") : "";
        string kmh = fix ? Invariant($"{scene.SpeedMetresPerSecond * 3.6:0.000}") : "";
        string track = fix ? Invariant($"{scene.TrackDegrees:0.00}") : "";
        string height = fix ? Invariant($"0.9,{scene.HeightMetres - GeoidSeparationMetres:0.000},M,{GeoidSeparationMetres},M") : ",,M,,M";
        (char status, char mode) = fix ? ('A', 'A') : ('V', 'N');

        yield return (Sentences.Gga, Invariant($"{talker}GGA,{time},{place},{(fix ? 1 : 0)},{Math.Min(12, scene.Sky.Count):00},{height},,"));
        yield return (Sentences.Gll, $"{talker}GLL,{place},{time},{status},{mode}");
        foreach (bool glonass in scene.Systems switch { SatelliteSystems.Gps => [false], SatelliteSystems.Glonass => [true], _ => new[] { false, true } })
        {
            IEnumerable<string> used = scene.Used.Where(satellite => satellite.IsGlonass == glonass).Select(Id).Concat(Enumerable.Repeat("", 12)).Take(12);
            yield return (Sentences.Gsa, $"{talker}GSA,A,{(fix ? 3 : 1)},{string.Join(',', used)},{(fix ? "1.6,0.9,1.3" : ",,")},{(glonass ? 2 : 1)}");
        }

        foreach (IGrouping<bool, SkySatellite> system in scene.Sky.GroupBy(satellite => satellite.IsGlonass))
        {
            foreach ((int index, SkySatellite[] page) in system.Chunk(4).Index())
            {
                string satellites = string.Concat(page.Select(one => Invariant($",{Id(one)},{one.ElevationDegrees:00},{(int)one.AzimuthDegrees:000},{one.SnrDbHz:00}")));
                yield return (Sentences.Gsv, Invariant($"{(system.Key ? "GL" : "GP")}GSV,{(system.Count() + 3) / 4},{index + 1},{system.Count():00}{satellites},1"));
            }
        }

        yield return (Sentences.Rmc, Invariant($"{talker}RMC,{time},{status},{place},{knots},{track},{scene.Utc:ddMMyy},,,{mode},V"));
        yield return (Sentences.Vtg, $"{talker}VTG,{track},T,,M,{knots},N,{kmh},K,{mode}");
        yield return (Sentences.Zda, Invariant($"{talker}ZDA,{time},{scene.Utc:dd,MM,yyyy},00,00"));
    }

    private static string Id(SkySatellite satellite) => Invariant($"{(satellite.IsGlonass ? satellite.Number + 32 : satellite.Number):00}");

    private static string Angle(double degrees, string format, char positive, char negative)
    {
        (long whole, long microminutes) = Math.DivRem((long)Math.Round(Math.Abs(degrees) * 60e6), 60_000_000);
        return Invariant($"{whole.ToString(format, null)}{microminutes / 1e6:00.000000},{(degrees < 0 ? negative : positive)}");
    }
}
