using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>A reply, with the keys of the reply topic.</summary>
internal static class ReplyView
{
    public static void Write(Utf8JsonWriter json, ReplyReport reply)
    {
        json.WriteStartObject();
        json.WriteBoolean("ok", reply.IsOk);
        json.Known("error", reply.Error);
        json.Known("message", reply.Message);
        json.Known("applied", reply.Applied);
        json.Known("serial", reply.Serial);
        json.Known("firmware", reply.Firmware);
        json.WriteEndObject();
    }
}
