namespace Mc149.Gateway.Rtk;

/// <summary>What a rover knows of its base at one moment.</summary>
/// <param name="QuietMs">Since observations last arrived.</param>
/// <param name="HasPlace">Whether the base has said where it stands.</param>
/// <param name="AgeMs">Of its last epoch that the rover could use, by the receivers' time. Null for none.</param>
/// <param name="BaselineMetres">Null until both places are known.</param>
internal readonly record struct BaseStatus(long QuietMs, bool HasPlace, long? AgeMs, double? BaselineMetres)
{
    public const long OldestMs = 1000 * SolverSettings.OldestCorrectionSeconds;
    public const string LacksPlace =
        "the base does not say where it stands, in message 1005 or 1006. Give it a site with a height.";

    // Beyond this, one band gives no fix, and a float that is little better than the module's own.
    private const double LongestBaselineMetres = 30_000;

    public bool IsQuiet => QuietMs > OldestMs;

    public bool IsTooFar => BaselineMetres > LongestBaselineMetres;

    /// <summary>Why the base is of no use; null if nothing says so.</summary>
    public string? Fault
    {
        get
        {
            if (IsQuiet)
            {
                return $"no observations have come from the base for {OldestMs / 1000} s.";
            }

            if (!HasPlace)
            {
                return LacksPlace;
            }

            if (IsTooFar)
            {
                return $"the base is over {LongestBaselineMetres / 1000} km away. Choose a nearer one.";
            }

            return BaselineMetres != null && !(AgeMs <= OldestMs)
                ? $"the base's observations are over {OldestMs / 1000} s from the rover's time."
                : null;
        }
    }
}
