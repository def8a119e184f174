namespace Mc149.Gateway.Dashboard.Model;

internal enum Freshness
{
    Live,

    /// <summary>It waited in the broker while the dashboard was away.</summary>
    Kept,
    Retained,
}
