using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Desire;

/// <summary>The document before the last change. The broker retains it, so that any machine can go back.</summary>
/// <param name="ReplacedBy">The revision that the change made.</param>
/// <param name="Document">Empty if there was none.</param>
/// <param name="ChangedUnixMs">The same for all documents of one change.</param>
/// <param name="Request">See <see cref="ChangePlan.Request"/>.</param>
internal sealed record UndoRecord(long ReplacedBy, DesiredDocument Document, long ChangedUnixMs, string? Request)
{
    private const int Version = 1;

    public static string TopicOf(Topics topics) => topics.Desired + "/previous";

    /// <summary>Null if it is none that this release can read.</summary>
    public static UndoRecord? Read(byte[]? payload)
    {
        JsonObject? json = CommandSender.Parse(Encoding.UTF8.GetString(payload ?? []));
        return json?["version"]?.ToString() == $"{Version}"
            && json["document"] is JsonObject document
            && long.TryParse(json["replacedBy"]?.ToString(), CultureInfo.InvariantCulture, out long revision)
            && long.TryParse(json["changed"]?.ToString(), CultureInfo.InvariantCulture, out long changedUnixMs)
            ? new UndoRecord(revision, DesiredDocument.Of(document), changedUnixMs, json["request"]?.ToString())
            : null;
    }

    /// <summary>A second try of the same request keeps the way back from the first.</summary>
    public static UndoRecord Of(DocumentChange change, string request, UndoRecord? earlier, long nowUnixMs)
    {
        bool isSecondTry =
            earlier?.Request == request && earlier.ReplacedBy == change.Old.Revision && change.ChangedKeys.Length == 0;
        return new UndoRecord(change.Revision, isSecondTry ? earlier!.Document : change.Old, nowUnixMs, request);
    }

    /// <summary>Whether its change was cut short before it reached the document, which is now this one.</summary>
    public bool WasNeverMade(DesiredDocument present) => Document.ToString() == present.ToString();

    public byte[] ToPayload() => new JsonObject
    {
        ["version"] = Version,
        ["replacedBy"] = ReplacedBy,
        ["changed"] = ChangedUnixMs,
        ["request"] = Request,
        ["document"] = Document.ToJson(),
    }.Utf8();
}
