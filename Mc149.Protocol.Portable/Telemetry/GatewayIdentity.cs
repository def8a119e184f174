using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>
/// Who wrote a health message. Boards from one image share a host name, so each run has a random id too.
/// </summary>
internal sealed class GatewayIdentity
{
    public const string Version = "0.4.0";

    private const string HostKey = "\"host\"";

    private readonly Utf8Text hostName;
    private readonly Utf8Text runId;
    private readonly Utf8Text written;

    public GatewayIdentity(string hostName, string runId)
    {
        this.hostName = Utf8.From(hostName);
        this.runId = Utf8.From(runId);
        var json = new JsonWriter();
        json.Start();
        Write(json);
        byte[] bytes = new Utf8Text(json.Bytes, 0, json.Length).ToArray();
        written = new Utf8Text(bytes, 1, bytes.Length);
    }

    public void Write(JsonWriter json)
    {
        json.Text("host", hostName);
        json.Text("run", runId);
    }

    public bool IsFromAnother(Utf8Text health) => Contains(health, Utf8.From(HostKey)) && !Contains(health, written);

    private static bool Contains(Utf8Text text, Utf8Text part)
    {
        for (int start = text.Start; start + part.Length <= text.End; start++)
        {
            int same = 0;
            while (same < part.Length && text.Bytes[start + same] == part.Bytes[part.Start + same])
            {
                same++;
            }

            if (same == part.Length)
            {
                return true;
            }
        }

        return false;
    }
}
