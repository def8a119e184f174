namespace Mc149.Gateway.Dashboard.History;

/// <summary>A row of the table of gateways, and what it takes for the time.</summary>
internal sealed class GatewayRow(long id, string name)
{
    /// <summary>How far a true time may lie ahead of the host's.</summary>
    public const long ClockErrorMs = 60_000;

    private const long DayMs = 86_400_000;

    // A doubted time may be this old and still be from an outage.
    private const long LongestOutageMs = 14 * DayMs;

    // A spoofer who is there from the start is found out sooner, if at all.
    private const long LeastTrackMs = 60_000;

    // The unbroken run of believed fixes that was last heard.
    private Period track = new(Period.EarliestMs, Period.EarliestMs);

    public long Id => id;

    public string Name => name;

    /// <summary>On the host's clock.</summary>
    public long HeardUnixMs { get; set; }

    /// <summary>The latest of its receiver's times.</summary>
    public long? NewestUnixMs { get; set; }

    public bool IsOffline { get; set; }

    public bool IsRetired { get; set; }

    public byte[]? Health { get; set; }

    private bool HasTrack => track.ToMs - track.FromMs >= LeastTrackMs;

    /// <summary>
    /// The present, for the age of its rows. A receiver whose clock is behind the host's, as in a replay, goes by its
    /// own: else all that it sent would be deleted at once.
    /// </summary>
    public long PresentUnixMs(long nowUnixMs)
    {
        long silentMs = Math.Max(0, nowUnixMs - HeardUnixMs);
        return Math.Min(nowUnixMs, (NewestUnixMs + silentMs) ?? nowUnixMs);
    }

    /// <summary>The time for what happens now and has none that can be believed.</summary>
    public long Estimate(long nowUnixMs) => HasTrack ? PresentUnixMs(nowUnixMs) : nowUnixMs;

    /// <summary>Whether a time fits the host's clock, or follows on from a believed track.</summary>
    /// <param name="unixMs">The time.</param>
    /// <param name="isDoubted">Whether the gateway itself doubts its receiver's time.</param>
    /// <param name="nowUnixMs">The host's clock.</param>
    public bool Believes(long unixMs, bool isDoubted, long nowUnixMs)
    {
        bool followsTrack = HasTrack && unixMs >= track.FromMs && unixMs <= track.ToMs + DayMs;
        bool isTooOld = isDoubted && unixMs < nowUnixMs - LongestOutageMs;
        return unixMs <= nowUnixMs + ClockErrorMs
            ? followsTrack || !isTooOld
            : followsTrack && track.ToMs > nowUnixMs + ClockErrorMs;
    }

    /// <summary>
    /// Gives the time that a position is filed by. A false one would put it among true positions, or where no one
    /// looks.
    /// </summary>
    public long File(PositionEntry entry, long nowUnixMs)
    {
        long unixMs = entry.Position.UnixMs!.Value;
        bool stepsBack = entry.IsInTurn && unixMs < NewestUnixMs;
        if (entry.Position.MayHaveFalseTime && (stepsBack || !Believes(unixMs, isDoubted: true, nowUnixMs)))
        {
            unixMs = Math.Max(Estimate(nowUnixMs), (NewestUnixMs + 1) ?? 0);
        }
        else if (entry.Position.Place != null)
        {
            bool runsOn = unixMs >= track.FromMs - DayMs && unixMs <= track.ToMs + DayMs;
            track = runsOn ? new(Math.Min(track.FromMs, unixMs), Math.Max(track.ToMs, unixMs)) : new(unixMs, unixMs);
        }

        NoteTime(unixMs, nowUnixMs);
        return unixMs;
    }

    /// <summary>A time that is not the newest is no news of the gateway, as with a retained position.</summary>
    public void NoteTime(long unixMs, long nowUnixMs)
    {
        // One spoofed date in the future must not make all that follows look old.
        long pastUnixMs = Math.Min(unixMs, nowUnixMs);
        if (!(pastUnixMs <= NewestUnixMs))
        {
            NewestUnixMs = pastUnixMs;
            HeardUnixMs = nowUnixMs;
        }
    }
}
