using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Desire;

/// <summary>The document before the last change. The broker retains it, so that any machine can go back.</summary>
/// <param name="ReplacedBy">The revision that the change made.</param>
/// <param name="Document">Empty if there was none.</param>
/// <param name="ChangedUnixMs">The same for all documents of one change.</param>
internal sealed record UndoRecord(long ReplacedBy, DesiredDocument Document, long ChangedUnixMs)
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
            ? new UndoRecord(revision, DesiredDocument.Of(document), changedUnixMs)
            : null;
    }

    /// <summary>A change that alters no value, such as a second try, keeps the way back from the first.</summary>
    public static UndoRecord Of(DocumentChange change, UndoRecord? earlier, long nowUnixMs)
    {
        bool keepsEarlier = change.ChangedKeys.Length == 0 && earlier?.ReplacedBy == change.Old.Revision;
        return new UndoRecord(change.Revision, (keepsEarlier ? earlier?.Document : null) ?? change.Old, nowUnixMs);
    }

    public byte[] ToPayload() => new JsonObject
    {
        ["version"] = Version,
        ["replacedBy"] = ReplacedBy,
        ["changed"] = ChangedUnixMs,
        ["document"] = Document.ToJson(),
    }.Utf8();
}
