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

        // A vehicle stays in each zone for a while.
        TravelFix[] fixes = [.. Enumerable.Range(0, Fixes).Select(i => Centre(i / 100 % zones))
            .Select(at => new TravelFix(0, at.Lat, at.Lon, 0))];
        return Enumerable.Range(0, 5).Min(_ =>
        {
            long start = Stopwatch.GetTimestamp();
            int found = fixes.Sum(fix => map.Holding(fix).Length);
            return Stopwatch.GetElapsedTime(start).TotalMicroseconds / found;
        });
    }
}
