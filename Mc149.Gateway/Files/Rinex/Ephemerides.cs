using Mc149.Protocol.Portable.Nvmx;
using static System.FormattableString;
using static Mc149.Gateway.Files.Rinex.RinexText;

namespace Mc149.Gateway.Files.Rinex;

/// <summary>
/// The navigation file. An ephemeris names only a time of week or day, so it waits for the next epoch to date it.
/// </summary>
internal sealed class Ephemerides(RinexFile file)
{
    // The nominal metres for each URA index, from IS-GPS-200.
    private static readonly double[] UraMetres =
        [2, 2.8, 4, 5.7, 8, 11.3, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192];

    private readonly Dictionary<string, Dater> undated = [];
    private readonly Dictionary<string, string> written = [];

    // Gives the record; its first line tells one issue of an ephemeris from another.
    private delegate string Dater(DateTime gpsNow, DateTime utcNow);

    public long Count { get; private set; }

    public void Add(GpsEphemeris i)
    {
        if (!i.IsValid || Satellite(i.Prn) is not ['G', ..] name)
        {
            return;
        }

        (int toc, int toe, long sent) = (i.TocSeconds, i.ToeSeconds, i.TimeOfWeekSeconds);
        string clock = Exponents(i.Af0Seconds, i.Af1SecondsPerSecond, i.Af2SecondsPerSecondSquared);
        double nodeRate = Radians(i.OmegaDotSemicirclesPerSecond);
        double inclinationRate = Radians(i.IDotSemicirclesPerSecond);
        string orbit = Line(i.Iode, i.CrsMetres, Radians(i.DeltaNSemicirclesPerSecond), Radians(i.M0Semicircles))
            + Line(i.CucRadians, i.Eccentricity, i.CusRadians, i.SqrtARootMetres)
            + Line(toe, i.CicRadians, Radians(i.Omega0Semicircles), i.CisRadians)
            + Line(Radians(i.I0Semicircles), i.CrcMetres, Radians(i.OmegaSemicircles), nodeRate);
        string quality = Line(UraMetres[i.UraIndex], i.Health, i.TgdSeconds, i.Iodc);
        undated[name] = (now, _) =>
        {
            DateTime weekStart = Nearest(now, toe, SecondsPerWeek).AddSeconds(-toe);
            int week = (weekStart - GpsEpoch).Days / 7;
            double sentSeconds = (Nearest(now, sent, SecondsPerWeek) - weekStart).TotalSeconds;
            return FirstLine(name, Nearest(now, toc, SecondsPerWeek), clock)
                + orbit + Line(inclinationRate, 0, week, 0) + quality + Line(sentSeconds, 0);
        };
    }

    public void Add(GlonassEphemeris e)
    {
        if (!e.IsValid || Satellite(e.Satellite) is not ['R', ..] name)
        {
            return;
        }

        // The frame has no health flag, age or frame time: the first two read 0, and the time is that of reception.
        int utcSecondsOfDay = (e.TbMinutes * 60) - (3 * 3600);
        string clock = Exponents(0 - e.TauSeconds, e.Gamma);
        string state = Line(e.XKm, e.XKmPerSecond, e.XKmPerSecondSquared, 0)
            + Line(e.YKm, e.YKmPerSecond, e.YKmPerSecondSquared, e.FrequencyNumber)
            + Line(e.ZKm, e.ZKmPerSecond, e.ZKmPerSecondSquared, 0);
        undated[name] = (_, now) =>
        {
            double secondsOfWeek = (now - GpsEpoch).TotalSeconds % SecondsPerWeek;
            double frameStartSeconds = Math.Floor(secondsOfWeek / 30) * 30;
            return FirstLine(name, Nearest(now, utcSecondsOfDay, 86_400), clock + Exponents(frameStartSeconds)) + state;
        };
    }

    /// <summary>Writes those that wait, unless they only repeat their satellite's last.</summary>
    public void Date(DateTime gpsNow, DateTime utcNow)
    {
        foreach ((string name, Dater dater) in undated)
        {
            string record = dater(gpsNow, utcNow);
            string issue = record[..61] + record[81..104];
            if (written.GetValueOrDefault(name) != issue)
            {
                written[name] = issue;
                file.Write(record);
                Count++;
            }
        }

        undated.Clear();
    }

    public void Complete(string leapHeader) => file.Complete(Opening("N: GNSS NAV DATA") + leapHeader);

    private static double Radians(double semicircles) => semicircles * Math.PI;

    private static string FirstLine(string name, DateTime time, string values) =>
        Invariant($"{name} {time:yyyy MM dd HH mm ss}{values}\n");

    private static string Line(params double[] values) => $"    {Exponents(values)}\n";

    // The moment nearest to now that lies so many seconds into a week or day.
    private static DateTime Nearest(DateTime now, double seconds, double periodSeconds)
    {
        double periods = Math.Round(((now - GpsEpoch).TotalSeconds - seconds) / periodSeconds);
        return GpsEpoch.AddSeconds(seconds + (periodSeconds * periods));
    }
}
