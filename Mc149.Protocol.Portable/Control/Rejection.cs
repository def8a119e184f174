using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Control;

/// <summary>Why a document of desired settings was not taken, as each health repeats it.</summary>
internal sealed class Rejection
{
    // Health must fit a packet of 2 kB, with two of these.
    private const int MostMessageBytes = 256;
    private const int MostCulpritBytes = 64;

    private readonly long revision;
    private readonly Utf8Text cause;

    public Rejection(Command document)
    {
        revision = document.Wanted[CoreSettings.Revision];
        string message = StartOf(Utf8.From(document.Message), MostMessageBytes);
        string culprit = document.Culprit == null ? "" : " '" + StartOf(document.Culprit, MostCulpritBytes) + "'";
        cause = Utf8.From(message + culprit);
    }

    public void Write(JsonWriter json, string key)
    {
        json.Key(key);
        json.Raw('{');
        json.Number("revision", revision);
        json.Text("message", cause);
        json.Raw('}');
    }

    private static string StartOf(Utf8Text text, int mostBytes) => text.Length <= mostBytes
        ? text.ToString()
        : new Utf8Text(text.Bytes, text.Start, text.Start + mostBytes) + "...";
}
