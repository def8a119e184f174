using Mc149.Gnss.Geometry;
using Mc149.Gnss.Orbits;

namespace Mc149.Gateway.Rtk;

/// <summary>With the numbers that RTKLIB gives them.</summary>
internal enum RtkKind
{
    Fixed = 1,
    Float = 2,
    Dgps = 4,

    /// <summary>The base was of no use.</summary>
    Single = 5,
}

/// <summary>One line of rtkrcv's output. The standard deviations are its own, which are too small.</summary>
internal sealed record RtkSolution(long GpsMs, RtkKind Kind, LocalFrame Place, int Satellites)
{
    /// <summary>A solution that comes later than this after another does not follow on from it.</summary>
    public const long LongestStepMs = 2500;

    private const int Fields = 15;

    public double HorizontalSigmaMetres { get; init; }

    public double VerticalSigmaMetres { get; init; }

    public double AgeSeconds { get; init; }

    /// <summary>A solver that has just started knows nothing of the fix before.</summary>
    public bool IsFirstOfSolver { get; init; }

    /// <summary>Null for any other line.</summary>
    public static RtkSolution? Parse(string line, int weeksAhead)
    {
        double[] values = Array.ConvertAll(
            line.Split([' ', '\r'], StringSplitOptions.RemoveEmptyEntries),
            word => double.TryParse(word, CultureInfo.InvariantCulture, out double value) ? value : double.NaN);
        bool areNumbers = values.Length >= Fields && values.All(value => Math.Abs(value) < 1e6);
        if (!areNumbers || !Enum.IsDefined((RtkKind)values[5]))
        {
            return null;
        }

        long gpsMs = (long)Math.Round(1000 * (((values[0] - weeksAhead) * GpsTime.SecondsPerWeek) + values[1]));
        var place = new LocalFrame(values[2], values[3], values[4]);
        return new RtkSolution(gpsMs, (RtkKind)values[5], place, Satellites: (int)values[6])
        {
            HorizontalSigmaMetres = double.Hypot(values[7], values[8]),
            VerticalSigmaMetres = values[9],
            AgeSeconds = Math.Abs(values[13]),
        };
    }
}
