namespace Mc149.Gateway.Service;

internal static class MismatchWords
{
    private static readonly Check[] Parts =
        Array.FindAll(Check.All, check => check.Alarm == Alarm.ProtocolMismatch && check != Check.Mismatch);

    /// <summary>Where a protocol mismatch lies, as a clause; null while there is none.</summary>
    public static string? Of(GatewayCore core)
    {
        if (!core.RaisedAlarms[Alarm.ProtocolMismatch])
        {
            return null;
        }

        string[] parts = [.. Parts.Where(core.HasFired).Select(check => $"{check.Words} ({check.Name})")];
        return parts.Length > 0 ? string.Join("; ", parts) : "its frames contradict each other, or fail their checksum";
    }
}
