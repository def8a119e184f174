using Mc149.Gateway.Dashboard.Model;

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
        json.Known("standings", Fleet.Standings);
        json.WriteStartObject("remedies");
        foreach (Alarm alarm in Alarm.All)
        {
            json.WriteString(alarm.Name, alarm.Remedy);
        }

        json.WriteEndObject();
        json.WriteStartObject("checks");
        Array.ForEach(Check.All, check => json.WriteString(check.Name, check.Words));
        json.WriteEndObject();
        json.WriteStartObject("alarmOfCheck");
        Array.ForEach(Check.All, check => json.WriteString(check.Name, check.Alarm.Name));
        json.WriteEndObject();
        json.WriteEndObject();
    }
}
