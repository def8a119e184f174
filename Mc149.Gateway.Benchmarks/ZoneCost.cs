using System.Diagnostics;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Benchmarks;

/// <summary>
/// A fix among the most zones and corners that a file may have, beside one among ten zones of the same size.
/// </summary>
internal static class ZoneCost
{
    private const int Fixes = 500_000;

    public static void Run() =>
        Lab.Report("A fix among 1,000 zones of 100 corners; among 10", FixUs(1000), FixUs(10), "µs", 2);

    private static double FixUs(int zones)
    {
        static (double Lat, double Lon) Centre(int zone) => (48 + (zone / 32 * 0.02), 11 + (zone % 32 * 0.02));
        string Feature(int zone)
        {
            IEnumerable<string> corners = Enumerable.Range(0, 100).Select(corner => double.SinCosPi(corner / 50.0))
                .Select(way => $"[{Centre(zone).Lon + (0.005 * way.CosPi)},{Centre(zone).Lat + (0.005 * way.SinPi)}]");
            string geometry = $$"""{"type":"Polygon","coordinates":[[{{string.Join(',', corners)}}]]}""";
            return $$"""{"properties":{"name":"{{zone}}"},"geometry":{{geometry}} }""";
        }

        ZoneMap map = ZoneReader.Read(
            $"{{\"features\":[{string.Join(',', Enumerable.Range(0, zones).Select(Feature))}]}}", "zones");

        // A vehicle crosses each zone in 100 steps.
        TravelFix[] fixes = [.. Enumerable.Range(0, Fixes).Select(FixAt)];
        return Enumerable.Range(0, 5).Min(_ =>
        {
            long start = Stopwatch.GetTimestamp();
            int found = fixes.Sum(fix => map.Holding(fix).Length + map.Between(fix.Moved(0, -12), fix).Length);
            return found > Fixes / 2 ? Stopwatch.GetElapsedTime(start).TotalMicroseconds / Fixes : double.NaN;
        });

        TravelFix FixAt(int step)
        {
            (double latitude, double longitude) = Centre(step / 100 % zones);
            return new TravelFix(0, latitude, longitude, 0).Moved(0, 12 * ((step % 100) - 50));
        }
    }
}
