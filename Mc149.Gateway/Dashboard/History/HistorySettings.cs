using Mc149.Gateway.Dashboard.Forwarding;

namespace Mc149.Gateway.Dashboard.History;

internal sealed record HistorySettings(string Folder)
{
    public const double DefaultKeepDays = 30;
    public const double DefaultMegabytes = 2000;

    public string Path => System.IO.Path.Combine(Folder, "history.db");

    public long KeepMs { get; init; } = (long)(DefaultKeepDays * 86_400_000);

    public long MostBytes { get; init; } = (long)(DefaultMegabytes * 1e6);

    public TraccarTarget? Traccar { get; init; }

    public WebhookTarget? Webhook { get; init; }

    public ForwardTarget[] Targets => [.. new ForwardTarget?[] { Traccar, Webhook }.OfType<ForwardTarget>()];

    /// <summary>A clock that never steps.</summary>
    public Func<long> SteadyMs { get; init; } = () => HostClock.SteadyMs;
}
