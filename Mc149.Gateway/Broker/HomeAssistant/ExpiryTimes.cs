namespace Mc149.Gateway.Broker.HomeAssistant;

/// <summary>For how long Home Assistant may show a value that has not been renewed: three of its periods.</summary>
internal sealed record ExpiryTimes(int HealthSeconds, int SummarySeconds)
{
    private const double LeastPeriodSeconds = 10;
    private const double RestingSeconds = 900;
    private const double BatchSeconds = 60;

    public static ExpiryTimes Of(JsonNode health)
    {
        double positionSeconds = health["tolerance"] != null ? RestingSeconds : (double?)health["interval"] ?? 0;
        if (health["metered"] != null)
        {
            positionSeconds = Math.Max(positionSeconds, BatchSeconds);
        }

        double healthSeconds = (double?)health["period"] ?? LeastPeriodSeconds;
        return new ExpiryTimes((int)(3 * healthSeconds), (int)(3 * (LeastPeriodSeconds + positionSeconds)));
    }
}
