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
        json.Known("version", reply.Version);
        json.Known("lines", reply.Lines);
        if (reply.IsCut)
        {
            json.WriteBoolean("cut", true);
        }

        if (reply.Config != null)
        {
            json.WriteStartObject("config");
            foreach ((string name, string value, string? origin) in reply.Config)
            {
                json.WriteStartObject(name);
                json.WriteString("value", value);
                json.Known("from", origin);
                json.WriteEndObject();
            }

            json.WriteEndObject();
        }

        if (reply.Checks != null)
        {
            json.WriteObjects("checks", reply.Checks, check =>
            {
                json.Known("name", check.Name);
                json.WriteBoolean("ok", check.IsOk);
                json.Known("message", check.Message);
            });
        }

        json.WriteEndObject();
    }
}
