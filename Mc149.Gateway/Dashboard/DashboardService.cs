using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Dashboard.Forwarding;
using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Dashboard.Web;

namespace Mc149.Gateway.Dashboard;

/// <summary>Joins the broker, the fleet, its history and the web server.</summary>
internal sealed class DashboardService : IDisposable
{
    private readonly Fleet fleet;
    private readonly StateFolder folder;
    private readonly HistoryWriter? writer;
    private readonly BrokerLink link;
    private readonly ZoneSetLoader zoneSets;
    private readonly WebServer server;
    private readonly RecurringFault losses;
    private readonly SilenceWatch? silences;

    /// <param name="settings">Of the page.</param>
    /// <param name="history">Where and how much to keep.</param>
    /// <param name="brokerFor">Gives the broker's settings for this dashboard's lasting name, if it has one.</param>
    /// <param name="log">For faults.</param>
    public DashboardService(
        DashboardSettings settings, HistorySettings history, Func<string?, BrokerSettings> brokerFor, Log log)
    {
        fleet = new Fleet(settings.MaxGateways, settings.HistoryPoints);
        folder = new StateFolder(history.Folder);
        if (folder.Problem != null && history.Targets is [var target, ..])
        {
            throw new FailureException($"--{target.Name} hands on from the history. {folder.Problem}");
        }

        silences = history.Webhook == null ? null : new SilenceWatch();
        writer = folder.Problem == null ? new HistoryWriter(new HistoryKeeper(history, log), SetHistory) : null;
        var relay = new CommandRelay(settings.TopicRoot, () => link!.Session);
        var feed = new FleetFeed(fleet, settings.TopicRoot, relay.OnReply);
        BrokerSettings broker = brokerFor(folder.SessionName) with { KeepsSession = folder.SessionName != null };
        var subscriber = new Subscriber(fleet, feed, writer, settings.TopicRoot);
        link = new BrokerLink(broker, null, subscriber, log);
        zoneSets = new ZoneSetLoader(fleet, subscriber.Sets, writer, settings.TopicRoot, log);
        losses = new RecurringFault(log);
        if (folder.Problem is { } problem)
        {
            log.Say(problem);
            SetHistory(new HistoryState { Problem = problem });
        }

        writer?.Start(feed, settings.MaxGateways);
        if (HostClock.UnixMs - writer?.LastRunUnixMs is >= 0 and long awayMs)
        {
            fleet.NoteLastRun(HostClock.SteadyMs - awayMs);
        }

        subscriber.HadSession = !folder.IsSessionNew && fleet.Gateways.Count > 0;
        var past = new HistoryRoutes(fleet, history.Path, failure => writer?.NoteDamage(failure));
        server = new WebServer(settings, new Routes(settings, fleet, relay, past, log).AnswerAsync, log);
        link.Start();
    }

    public string Url => server.Url;

    /// <summary>Call every second.</summary>
    public void Tick(long nowMs)
    {
        link.Tick(nowMs);
        link.KeepAlive(nowMs);
        zoneSets.Tick();
        long brokerHeardMs = link.Session?.FindLastHeardMs() ?? 0;
        string? notice;
        List<HistoryEntry> changes;
        lock (fleet.Gate)
        {
            fleet.Age(nowMs);
            notice = fleet.Losses.Notice(nowMs);
            changes = silences?.Changes(fleet, brokerHeardMs, nowMs) ?? [];
            if (writer == null)
            {
                fleet.Losses.NoteTurn(nowMs);
            }
        }

        changes.ForEach(change => writer!.Add(change, acknowledge: null));
        if (notice == null)
        {
            losses.Clear();
        }
        else
        {
            losses.Raise(notice);
        }
    }

    public void Dispose()
    {
        server.Dispose();
        writer?.Dispose();
        link.Dispose();
        folder.Dispose();
    }

    private void SetHistory(HistoryState state)
    {
        lock (fleet.Gate)
        {
            fleet.History = state;
            fleet.Losses.NoteTurn(HostClock.SteadyMs);
        }
    }
}
