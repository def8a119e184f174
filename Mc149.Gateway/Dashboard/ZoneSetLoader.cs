using Mc149.Gateway.Broker.Zones;
using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Dashboard;

/// <summary>Fetches each set of zones that a gateway has in force, so that none need send its outlines back.</summary>
internal sealed class ZoneSetLoader
{
    // Some 15,000 corners: enough for 200 zones of 64 without thinning.
    private const long MostOutlineBytes = 600_000;

    private readonly Fleet fleet;
    private readonly SetFetcher fetcher;
    private readonly HistoryWriter? writer;
    private readonly string root;
    private readonly Log log;
    private readonly Dictionary<ZoneSetName, SetDownload> downloads = [];
    private readonly HashSet<ZoneSetName> reported = [];

    public ZoneSetLoader(Fleet fleet, SetFetcher fetcher, HistoryWriter? writer, string root, Log log)
    {
        this.fleet = fleet;
        this.fetcher = fetcher;
        this.writer = writer;
        this.root = root;
        this.log = log;
        fetcher.PartCame += (download, _, _) => TakeIfWhole(download);
    }

    /// <summary>Call every second.</summary>
    public void Tick()
    {
        Dictionary<ZoneSetName, string> lacking;
        lock (fleet.Gate)
        {
            lacking = fleet.ZoneSets.Follow(fleet.Gateways, fleet.Desired);
            fleet.ZoneSets.Problem = downloads.Values.Select(ProblemOf).FirstOrDefault(problem => problem != null);
        }

        foreach ((ZoneSetName name, SetDownload download) in downloads)
        {
            if (!lacking.TryGetValue(name, out string? id) || RootOf(id) != download.Root)
            {
                fetcher.Remove(download);
                downloads.Remove(name);
                reported.Remove(name);
            }
            else if (ProblemOf(download) is { } problem && reported.Add(name))
            {
                log.Say(problem);
            }
        }

        foreach ((ZoneSetName name, string id) in lacking.Where(set => !downloads.ContainsKey(set.Key)))
        {
            downloads[name] = new SetDownload(RootOf(id), name);
            fetcher.Add(downloads[name]);
        }

        fetcher.Tick();
    }

    private static string? ProblemOf(SetDownload download) => download.Problem is { } problem
        ? $"The page lacks a set of zones: {problem}. Check the broker's access list."
        : null;

    private string RootOf(string id) => new Topics(id == "" ? null : id, root).Root;

    private void TakeIfWhole(SetDownload download)
    {
        if (download.Whole is not { } packed)
        {
            return;
        }

        try
        {
            Take(download.Name, ZonePacker.Unpack(packed).Outlines(MostOutlineBytes));
        }
        catch (Exception failure) when (failure is FailureException || JsonText.IsMalformed(failure))
        {
            log.Say($"the page cannot draw the zones {download.Name}: {failure.Message}");
        }
    }

    private void Take(ZoneSetName name, byte[] outlines)
    {
        ZoneOutline[] zones = ZoneOutline.ReadAll(outlines);
        string? holder;
        lock (fleet.Gate)
        {
            holder = fleet.TakeZoneSet(name, zones);
        }

        if (holder != null)
        {
            writer?.Add(new ZoneSetEntry(holder, name.ToString(), outlines), acknowledge: null);
        }
    }
}
