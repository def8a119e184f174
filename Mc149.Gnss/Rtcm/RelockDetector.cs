namespace Mc149.Gnss.Rtcm;

/// <summary>Notices when the longest lock time among a base's GPS phases grows shorter.</summary>
internal sealed class RelockDetector
{
    private (int Type, long Lock) longest;
    private long? previousWeekMs;

    /// <summary>The base's time of week when that last happened.</summary>
    public long? LastWeekMs { get; private set; }

    public void Add(RtcmFrame frame)
    {
        bool isNewEpoch = frame.GpsWeekMs != previousWeekMs;
        bool isSameType = frame.Type == longest.Type;
        previousWeekMs = frame.GpsWeekMs ?? previousWeekMs;

        // Each type has its own scale. So of an epoch that is sent in two types, only the first counts.
        if (frame.LongestLock is { } indicator && (isNewEpoch || isSameType))
        {
            if (isNewEpoch && isSameType && indicator < longest.Lock)
            {
                LastWeekMs = frame.GpsWeekMs;
            }

            longest = (frame.Type, indicator);
        }
    }
}
