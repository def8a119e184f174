namespace Mc149.Gateway.Files.Phase;

/// <summary>Rough figures, by which the form of a log is guessed.</summary>
internal static class Estimates
{
    private const int Samples = 1001;

    /// <summary>Of an even sample, so that it takes no longer for a long log.</summary>
    public static double Median(int count, Func<int, double> value)
    {
        int stride = Math.Max(1, count / Samples);
        double[] some = [.. Enumerable.Range(0, count / stride).Select(i => value(i * stride)).Order()];
        return some[some.Length / 2];
    }

    public static double Rounded(double value, int digits) =>
        double.Parse(value.ToString($"e{digits - 1}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
