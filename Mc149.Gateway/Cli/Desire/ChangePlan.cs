using System.Security.Cryptography;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Dashboard;
using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Desire;

/// <summary>Works out the new documents from what the broker retains. It changes nothing.</summary>
internal sealed class ChangePlan
{
    private readonly DocumentChoice choice;
    private readonly Dictionary<string, byte[]> retained;

    /// <param name="oneShot">To read with.</param>
    /// <param name="choice">Whose documents.</param>
    /// <param name="keys">What is to change in each; null to undo the last change.</param>
    /// <exception cref="FailureException">It cannot be done for one of them.</exception>
    public ChangePlan(OneShotSession oneShot, DocumentChoice choice, KeyChange[]? keys)
    {
        if (!oneShot.Session.Limits.Retains)
        {
            throw new FailureException(
                "the broker retains nothing, so it cannot keep desired settings. Use mc149 send.");
        }

        this.choice = choice;
        var listener = new FleetListener(choice.Root);
        oneShot.Heard += listener.Take;
        retained = oneShot.ReadRetained(choice.Filters);
        Fleet = listener.Fleet;
        string[] ids = choice.IdsAmong(Fleet.Gateways.Select(gateway => gateway.Id).Union(Fleet.Desired.ById.Keys));
        Request = DigestOf(ids, keys ?? []);
        if (keys == null)
        {
            Changes = UndoingLastChange(oneShot, ids);
            LeftAlone = [.. ids.Except(Changes.Select(change => change.Id))];
            return;
        }

        Changes = Array.ConvertAll(ids, id => ChangeTo(id, KeyChange.Apply(DocumentOf(id), keys)));
        if (keys.All(change => change.Key != HostSettings.Zones.Name))
        {
            RefuseToDropSets(oneShot);
        }
    }

    public Fleet Fleet { get; }

    public DocumentChange[] Changes { get; }

    /// <summary>A digest of the ids, keys and values, by which a repeated request is recognised.</summary>
    public string Request { get; }

    /// <summary>Set if it finishes an undo that was cut short.</summary>
    public long? FirstTryUnixMs { get; private set; }

    /// <summary>Those of the chosen gateways that had no part in the change that is undone.</summary>
    public string[] LeftAlone { get; } = [];

    /// <summary>A document that seems to be missing, but that the access list may be hiding; null for none.</summary>
    public string? PossiblyHiddenTopic =>
        Array.Find(Changes, change => change.ReplacesLost || (change.Old.IsEmpty && Fleet.Gateways.Count == 0))
            ?.Topics.Desired;

    /// <summary>As the broker retains it.</summary>
    public DesiredDocument DocumentOf(string id) =>
        DesiredDocument.Read(retained.GetValueOrDefault(choice.TopicsOf(id).Desired));

    /// <summary>Says which of a change's keys a gateway's own document overrides; null if none.</summary>
    public string? OverrideOf(DocumentChange change, GatewayRecord gateway)
    {
        DesiredDocument own = gateway.Id == change.Id ? DesiredDocument.Empty : DocumentOf(gateway.Id);
        string[] kept = [.. change.ChangedKeys.Where(key => own[key] != null)];
        return kept.Length == 0 ? null : $"its own document overrides {string.Join(", ", kept)}";
    }

    private static string DigestOf(string[] ids, KeyChange[] keys)
    {
        IEnumerable<string> lines = ids.Concat(keys.Select(change => $"{change.Key}={change.Value?.Text()}"));
        byte[] bytes = Encoding.UTF8.GetBytes(string.Join('\n', lines.Order(StringComparer.Ordinal)));
        return Convert.ToHexString(SHA256.HashData(bytes), 0, 8);
    }

    private DocumentChange ChangeTo(string id, DesiredDocument wanted)
    {
        // A broker may have lost the highest revision, which gateways then still have.
        DesiredDocument old = DocumentOf(id);
        long highest = DocumentChange.GatewaysOf(id, Fleet)
            .Select(gateway => DocumentChange.ReportOn(id, gateway))
            .SelectMany(report => new[] { report.Revision, report.RevertedFrom })
            .Append(old.Revision)
            .Max() ?? 0;
        var change = new DocumentChange(id, choice.TopicsOf(id), old, wanted.WithRevision(highest + 1));
        DocumentChange.Check(change.New, change.Topics.Desired);
        return change;
    }

    private DocumentChange[] UndoingLastChange(OneShotSession oneShot, string[] ids)
    {
        string TopicOf(string id) => UndoRecord.TopicOf(choice.TopicsOf(id));
        Dictionary<string, byte[]> payloads = oneShot.ReadRetained([.. ids.Select(TopicOf)]);
        var records = new Dictionary<string, UndoRecord>();
        List<string> unreached = [];
        foreach (string id in ids.Where(id => !DocumentOf(id).IsEmpty))
        {
            UndoRecord? latest = UndoRecord.Read(payloads.GetValueOrDefault(TopicOf(id)));
            records[id] = latest?.RecordThatMade(DocumentOf(id))
                ?? throw new FailureException($"the broker does not have what {choice.TopicsOf(id).Desired} was "
                    + $"before. It was changed by other means, or the access list denies {TopicOf(id)}. "
                    + "Nothing was changed.");
            if (latest != records[id] && latest!.Request == Request)
            {
                unreached.Add(id);
                FirstTryUnixMs = latest.ChangedUnixMs;
            }
        }

        // An undo that was cut short is finished, and not itself undone.
        long lastUnixMs = records.Values.Select(record => record.ChangedUnixMs).DefaultIfEmpty().Max();
        IEnumerable<string> due =
            unreached.Count > 0 ? unreached : records.Keys.Where(id => records[id].ChangedUnixMs == lastUnixMs);
        DocumentChange[] changes =
            [.. due.Select(id => ChangeTo(id, records[id].Document)).Where(change => change.ChangedKeys.Length > 0)];
        return changes.Length > 0
            ? changes
            : throw new FailureException(
                "there is nothing to undo: the broker has no such document, or the last change altered no value.");
    }

    // A whole new document without the zones would end every visit, and cost each gateway the set again.
    private void RefuseToDropSets(OneShotSession oneShot)
    {
        string[] filters =
        [
            .. Changes.Where(change => change.ReplacesLost).SelectMany(change => change.Id == ""
                ? FleetListener.FiltersFor(choice.Root, "config/zones")
                : [change.Topics.Root + "/config/zones"]),
        ];
        if (filters.Length > 0 && oneShot.ReadRetained(filters).Values.Any(NamesSet))
        {
            throw new FailureException("the broker has lost its document, and gateways still have a set of zones. "
                + "Give zones=FILE too, or zones= to do without. Nothing was changed.");
        }

        static bool NamesSet(byte[] payload) => CommandSender.Parse(Encoding.UTF8.GetString(payload))?["set"] != null;
    }
}
