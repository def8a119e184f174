using Mc149.Gnss.Observations;
using Mc149.Gnss.Orbits;
using static System.FormattableString;
using static Mc149.Gateway.Files.Rinex.RinexText;

namespace Mc149.Gateway.Files.Rinex;

/// <summary>
/// The navigation file. An ephemeris names only a time of week or day, so it waits for the next epoch to date it.
/// </summary>
internal sealed class NavigationFile(RinexFile file)
{
    // The nominal metres for each URA index, from IS-GPS-200.
    private static readonly double[] UraMetres =
        [2, 2.8, 4, 5.7, 8, 11.3, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192];

    private readonly EphemerisStore store = new();
    private readonly List<int> undated = [];
    private readonly Dictionary<int, string> written = [];

    public long Count { get; private set; }

    public void Add(NvmxFrame frame)
    {
        if (store.Add(frame) is > 0 and int satellite && !undated.Contains(satellite))
        {
            undated.Add(satellite);
        }
    }

    /// <summary>Writes those that wait, unless they only repeat their satellite's last.</summary>
    public void Date(DateTime gpsNow, DateTime utcNow)
    {
        foreach (int satellite in undated)
        {
            string record = Satellites.Name(satellite) + (store.Gps(satellite) is { } orbit
                ? Record(orbit, gpsNow)
                : Record(store.Glonass(satellite)!.Value, utcNow));

            // The time, the clock and the next field tell one issue of an ephemeris from another.
            string issue = record[..61] + record[81..104];
            if (written.GetValueOrDefault(satellite) != issue)
            {
                written[satellite] = issue;
                file.Write(record);
                Count++;
            }
        }

        undated.Clear();
    }

    public void Complete(string leapHeader) => file.Complete(Opening("N: GNSS NAV DATA") + leapHeader);

    private static string Record(GpsOrbit i, DateTime now)
    {
        DateTime weekStart = Nearest(now, i.Toe, SecondsPerWeek).AddSeconds(-i.Toe);
        return FirstLine(Nearest(now, i.Toc, SecondsPerWeek), i.Af0, i.Af1, i.Af2)
            + Line(i.Iode, i.Crs, Radians(i.DeltaN), Radians(i.M0))
            + Line(i.Cuc, i.Eccentricity, i.Cus, i.SqrtA)
            + Line(i.Toe, i.Cic, Radians(i.Omega0), i.Cis)
            + Line(Radians(i.I0), i.Crc, Radians(i.Omega), Radians(i.OmegaDot))
            + Line(Radians(i.IDot), 0, (weekStart - GpsEpoch).Days / 7, 0)
            + Line(UraMetres[i.UraIndex], i.Health, i.Tgd, i.Iodc)
            + Line((Nearest(now, i.SentSeconds, SecondsPerWeek) - weekStart).TotalSeconds, 0);
    }

    // The frame has no health flag, age or frame time: the first two read 0, and the time is that of reception.
    private static string Record(GlonassOrbit e, DateTime now)
    {
        DateTime reference = Nearest(now, (e.TbMinutes * 60) - GlonassOrbit.MoscowSeconds, 86_400);
        double frameStartSeconds = Math.Floor((now - GpsEpoch).TotalSeconds % SecondsPerWeek / 30) * 30;
        return FirstLine(reference, 0 - e.TauSeconds, e.Gamma, frameStartSeconds)
            + Line(e.PlaceKm.X, e.KmPerSecond.X, e.KmPerSecondSquared.X, 0)
            + Line(e.PlaceKm.Y, e.KmPerSecond.Y, e.KmPerSecondSquared.Y, e.FrequencyNumber)
            + Line(e.PlaceKm.Z, e.KmPerSecond.Z, e.KmPerSecondSquared.Z, 0);
    }

    private static double Radians(double semicircles) => semicircles * Math.PI;

    private static string FirstLine(DateTime time, params double[] values) =>
        Invariant($" {time:yyyy MM dd HH mm ss}{Exponents(values)}\n");

    private static string Line(params double[] values) => $"    {Exponents(values)}\n";

    // The moment nearest to now that lies so many seconds into a week or day.
    private static DateTime Nearest(DateTime now, double seconds, double periodSeconds)
    {
        double periods = Math.Round(((now - GpsEpoch).TotalSeconds - seconds) / periodSeconds);
        return GpsEpoch.AddSeconds(seconds + (periodSeconds * periods));
    }
}
