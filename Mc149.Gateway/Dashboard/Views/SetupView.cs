using System.Text.Json;
using Mc149.Gateway.Platform;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>What the page must know that does not change while the dashboard runs.</summary>
internal static class SetupView
{
    public static void Write(Utf8JsonWriter json, DashboardSettings settings)
    {
        json.WriteStartObject();
        json.WriteBoolean("readOnly", settings.IsReadOnly);
        json.Known("tiles", settings.Tiles);
        json.Known("tilesCredit", settings.TilesCredit);
        json.WriteStartObject("remedies");
        foreach (Alarms alarm in Remedies.Each(~Alarms.None))
        {
            json.WriteString(AlarmNames.Of(alarm), Remedies.For(alarm));
        }

        json.WriteEndObject();
        json.WriteEndObject();
    }
}
