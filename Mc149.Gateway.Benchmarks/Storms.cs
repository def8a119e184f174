using System.Diagnostics;
using System.Globalization;
using Mc149.Gateway.Tests.Delivery.Simulation;

namespace Mc149.Gateway.Benchmarks;

/// <summary>The tests' simulation of delivery, for a year: a seed for each six hours.</summary>
internal static class Storms
{
    private const int Hours = 6;

    private static readonly (string Name, Func<World, long> In)[] Counts =
    [
        ("positions", world => world.Audit.Born),
        ("repeats", world => world.Audit.Duplicates),
        ("lost in crashes", world => world.Audit.LostInCrashes),
        ("events", world => world.Events.Happened),
        ("of them arrived", world => world.Events.Arrived),
        ("counted as dropped", world => world.Events.CountedDrops),
        ("cuts amid events", world => world.State.CutsAmidEvents),
        ("refusals", world => world.Broker.Refused),
        ("connections", world => world.Connections),
    ];

    public static int Run(string[] arguments)
    {
        int[] given = [.. arguments.Select(word => int.Parse(word, CultureInfo.InvariantCulture))];
        int days = given.Length > 0 ? given[0] : 366;
        int firstSeed = given.Length > 1 ? given[1] : 1;
        var watch = Stopwatch.StartNew();
        long[] totals = new long[Counts.Length];
        int failures = 0;
        Parallel.For(firstSeed, firstSeed + (days * 24 / Hours), seed =>
        {
            try
            {
                World world = Storm.Run(seed, Hours);
                for (int i = 0; i < Counts.Length; i++)
                {
                    Interlocked.Add(ref totals[i], Counts[i].In(world));
                }
            }
            catch (InvalidOperationException failure)
            {
                Interlocked.Increment(ref failures);
                Console.WriteLine(failure.Message);
            }
        });
        string figures = string.Join(", ", totals.Zip(Counts, (total, count) => $"{total} {count.Name}"));
        Console.WriteLine($"{days} days in {watch.Elapsed.TotalSeconds:0} s: {figures}. {failures} seeds failed.");
        return failures == 0 ? 0 : 1;
    }
}
