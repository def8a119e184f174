namespace Mc149.Gateway.Files.Captures;

/// <summary>What the user has said of a capture's age. Days count from 1970.</summary>
internal sealed record DateOptions(int? WeekFloorUnixDay = null, int? StartUnixDay = null)
{
    private const int HalfRolloverDays = 512 * 7;

    /// <summary>It beats a recording's own.</summary>
    public int? ChosenWeekFloorUnixDay => WeekFloorUnixDay ?? (StartUnixDay - HalfRolloverDays);

    public CaptureScout Scout(int? recordedWeekFloorUnixDay)
    {
        int? knownFloorUnixDay = ChosenWeekFloorUnixDay ?? recordedWeekFloorUnixDay;
        return new(knownFloorUnixDay ?? GatewayOptions.DefaultWeekFloorUnixDay, StartUnixDay ?? 0);
    }
}
