using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Desire;

/// <summary>
/// The document before the last change. The broker retains it, so that any machine can go back.
/// It is written before the change. If the link is cut in between, it describes a change that was never made.
/// </summary>
/// <param name="ReplacedBy">The revision that the change makes.</param>
/// <param name="Document">Empty if there was none.</param>
/// <param name="ChangedUnixMs">The same for all documents of one change.</param>
/// <param name="Request">See <see cref="ChangePlan.Request"/>.</param>
/// <param name="Earlier">The record that holds for as long as the change is not made.</param>
internal sealed record UndoRecord(
    long ReplacedBy, DesiredDocument Document, long ChangedUnixMs, string? Request, UndoRecord? Earlier)
{
    private const int Version = 1;

    public static string TopicOf(Topics topics) => topics.Desired + "/previous";

    /// <summary>Null if it is none that this release can read.</summary>
    public static UndoRecord? Read(byte[]? payload) =>
        FromJson(CommandSender.Parse(Encoding.UTF8.GetString(payload ?? [])));

    /// <summary>If the same request is repeated, the record keeps the document from before the first try.</summary>
    /// <param name="change">What is about to be made.</param>
    /// <param name="request">See <see cref="ChangePlan.Request"/>.</param>
    /// <param name="retained">What the broker has so far.</param>
    /// <param name="changedUnixMs">The time of the first try.</param>
    public static UndoRecord Of(DocumentChange change, string request, UndoRecord? retained, long changedUnixMs)
    {
        UndoRecord? earlier = retained?.RecordThatMade(change.Old);
        bool isRepeat = earlier?.Request == request && change.ChangedKeys.Length == 0;
        DesiredDocument document = isRepeat ? earlier!.Document : change.Old;
        return new(change.Revision, document, changedUnixMs, request, earlier?.WithoutEarlier());
    }

    /// <summary>The record of the change that made this document; null if that was made by other means.</summary>
    public UndoRecord? RecordThatMade(DesiredDocument present) =>
        ReplacedBy == present.Revision ? this : Earlier?.RecordThatMade(present);

    public byte[] ToPayload() => ToJson().Utf8();

    private static UndoRecord? FromJson(JsonObject? json) =>
        json?["version"]?.ToString() == $"{Version}"
        && json["document"] is JsonObject document
        && long.TryParse(json["replacedBy"]?.ToString(), CultureInfo.InvariantCulture, out long revision)
        && long.TryParse(json["changed"]?.ToString(), CultureInfo.InvariantCulture, out long changedUnixMs)
            ? new UndoRecord(
                revision,
                DesiredDocument.Of(document),
                changedUnixMs,
                json["request"]?.ToString(),
                FromJson(json["earlier"] as JsonObject))
            : null;

    private UndoRecord WithoutEarlier() => this with { Earlier = null };

    private JsonObject ToJson() => new()
    {
        ["version"] = Version,
        ["replacedBy"] = ReplacedBy,
        ["changed"] = ChangedUnixMs,
        ["request"] = Request,
        ["document"] = Document.ToJson(),
        ["earlier"] = Earlier?.ToJson(),
    };
}
