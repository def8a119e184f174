using Mc149.Gnss.Geometry;
using Mc149.Gnss.Orbits;

namespace Mc149.Gnss.Rtcm;

/// <summary>
/// What a rover has heard of its base. For each of the rover's epochs it gives the one epoch of the base that suits it:
/// RTKLIB would use the first of a burst, and lose the marks of slips in the others.
/// </summary>
public sealed class BaseStation
{
    private const long MsPerDay = 86_400_000;
    private const int MostEpochs = 64;
    private const int MostEpochBytes = 8192;

    // The two receivers' clocks differ.
    private const long AheadMs = 50;

    // A station's place may be rounded anew each time, and its 1005 and 1006 may have been typed in apart.
    private const double SamePlaceMetres = 0.002;
    private const double SamePlaceInOtherTypeMetres = 0.05;

    // For so long after GPS, an epoch without it is taken for the rest of one that was sent in parts.
    private const long GpsLastsMs = 10_000;

    private readonly List<(long DayMs, byte[] Frames)> waiting = [];
    private readonly List<RtcmFrame> open = [];
    private long? openDayMs;
    private long? newestDayMs;
    private long? takenDayMs;
    private long? gpsDayMs;
    private long? relockDayMs;
    private (int Type, long Lock) longestLock;
    private byte[]? receiverName;
    private bool hasChangedReceiver;
    private int placeType;
    private int leapSeconds = 18;
    private int? placeId;
    private int? observingId;
    private bool isPlaceInDoubt;
    private bool hasChangedAmidStream;
    private PlaceBeat placeBeat = new();

    // A network may give the next station's place ahead of its observations.
    private RtcmFrame? otherPlace;

    /// <summary>Null until a message has given it, and again when a network hands over to another station.</summary>
    public Vector3d? Place { get; private set; }

    /// <summary>That message, for a solver that has just started.</summary>
    public byte[] PlaceMessage { get; private set; } = [];

    /// <summary>Whether it is a gateway like this one. Only then can GLONASS's phases be fixed.</summary>
    public bool IsSameMake { get; private set; }

    /// <summary>
    /// Whether the place has changed under one id, and not yet been given again. It may have come ahead of the
    /// observations of the station that stands there. Or the receiver has changed, and the place is yet to follow.
    /// </summary>
    public bool IsPlaceUnconfirmed =>
        (hasChangedAmidStream && placeBeat.AwaitsRepeat) || (hasChangedReceiver && placeBeat.AgeMs != null);

    /// <summary>See <see cref="PlaceBeat.MostAgeMs"/>.</summary>
    public long MostPlaceAgeMs => placeBeat.MostAgeMs;

    /// <summary>How many epochs of GPS or GLONASS have come.</summary>
    public long Epochs { get; private set; }

    /// <summary>A caster may now serve another station under the same id, so epochs wait for its place.</summary>
    public void DoubtPlace()
    {
        isPlaceInDoubt = Place != null;
        placeBeat.NoteConnection();
        waiting.Clear();
    }

    public void Add(RtcmFrame frame)
    {
        if (frame.Station is { } place)
        {
            AddPlace(frame, place);
        }
        else if (frame.Type == 1033)
        {
            AddReceiver(frame.ReceiverName);
        }
        else if (frame.HasObservations)
        {
            AddObservations(frame);
        }
    }

    /// <summary>The newest epoch that is not after the rover's, once; else nothing.</summary>
    public byte[] Take(long roverGpsMs, int roverLeapSeconds)
    {
        leapSeconds = roverLeapSeconds;
        int newest = waiting.FindLastIndex(epoch => MsBetween(epoch.DayMs, roverGpsMs) >= -AheadMs);
        if (newest < 0 || (isPlaceInDoubt && MsBetween(waiting[0].DayMs, roverGpsMs) < placeBeat.DueWithinMs))
        {
            return [];
        }

        isPlaceInDoubt = false;
        (takenDayMs, byte[] frames) = waiting[newest];
        waiting.RemoveRange(0, newest + 1);
        return frames;
    }

    /// <summary>Of the epoch that was taken last, or that waits for the place; null before the first.</summary>
    public long? AgeMs(long roverGpsMs) =>
        (isPlaceInDoubt ? newestDayMs : takenDayMs) is { } dayMs ? Math.Abs(MsBetween(dayMs, roverGpsMs)) : null;

    /// <summary>
    /// When the base last gave its place, by the rover's time. Null for one that gives it only as a client connects.
    /// </summary>
    public long? PlaceGpsMs(long roverGpsMs) =>
        newestDayMs is { } dayMs ? roverGpsMs - MsBetween(dayMs, roverGpsMs) - placeBeat.AgeMs : null;

    /// <summary>
    /// When its longest lock on a phase last grew shorter, by the rover's time. Mostly a satellite has set,
    /// but another station may have taken over.
    /// </summary>
    public long? RelockGpsMs(long roverGpsMs) =>
        relockDayMs is { } dayMs ? roverGpsMs - Math.Abs(MsBetween(dayMs, roverGpsMs)) : null;

    // GLONASS gives only a time of day.
    private static long MsBetween(long fromMs, long toMs) => (long)Math.IEEERemainder(toMs - fromMs, MsPerDay);

    private void AddPlace(RtcmFrame frame, Vector3d place)
    {
        bool isOfAnother = Place != null && observingId == placeId && frame.StationId != placeId && !isPlaceInDoubt;
        if (isOfAnother)
        {
            otherPlace = frame;
            return;
        }

        if ((Place - place)?.Length > (frame.Type == placeType ? SamePlaceMetres : SamePlaceInOtherTypeMetres))
        {
            ForgetStation();
            hasChangedAmidStream = true;
        }

        if (Place == null || placeId != frame.StationId)
        {
            Place = place;
            placeId = frame.StationId;
            placeType = frame.Type;
            PlaceMessage = frame.WithoutAntennaHeight().Bytes;
        }

        if (otherPlace?.StationId == frame.StationId)
        {
            otherPlace = null;
        }

        // What comes first on a new connection is of that connection's station.
        hasChangedAmidStream &= !isPlaceInDoubt;
        hasChangedReceiver = false;
        isPlaceInDoubt = false;
        placeBeat.NotePlace();
    }

    private void AddReceiver(ReadOnlySpan<byte> name)
    {
        hasChangedReceiver |= receiverName != null && !name.SequenceEqual(receiverName);
        receiverName = name.ToArray();
        IsSameMake = name.SequenceEqual(ReferenceMessages.ReceiverName);
    }

    // A base that sends each epoch in two types is followed by the first.
    private void FollowLocks(RtcmFrame frame)
    {
        if (frame.LongestLock is not { } longest || (frame.Type != longestLock.Type && frame.GpsWeekMs == gpsDayMs))
        {
            return;
        }

        if (frame.Type == longestLock.Type && longest < longestLock.Lock && frame.GpsWeekMs != gpsDayMs)
        {
            relockDayMs = frame.GpsWeekMs;
        }

        longestLock = (frame.Type, longest);
    }

    private void ForgetStation()
    {
        Place = null;
        IsSameMake = false;
        receiverName = null;
        hasChangedAmidStream = false;
        placeBeat = new PlaceBeat();
        waiting.Clear();
    }

    private void AddObservations(RtcmFrame frame)
    {
        // Some relays give the place under an id of their own, so only a change of id tells.
        if (placeId != null && observingId == placeId && frame.StationId != placeId)
        {
            ForgetStation();
        }

        observingId = frame.StationId;
        if (Place == null && otherPlace is { Station: { } place } given && given.StationId == observingId)
        {
            AddPlace(given, place);
        }

        long? dayMs = frame.GpsWeekMs ?? (frame.MoscowDayMs + (1000L * (leapSeconds - GlonassOrbit.MoscowSeconds)));
        bool isOfAnother = (dayMs, openDayMs) is (long one, long other) && Math.Abs(MsBetween(one, other)) > AheadMs;

        // A relay that leaves out an epoch's last system also leaves out the mark of its end.
        if (isOfAnother || open.Sum(one => one.Bytes.Length) + frame.Bytes.Length > MostEpochBytes)
        {
            CloseEpoch();
        }

        FollowLocks(frame);
        gpsDayMs = frame.GpsWeekMs ?? gpsDayMs;
        open.Add(frame);
        openDayMs ??= dayMs;
        if (!frame.HasMore)
        {
            CloseEpoch();
        }
    }

    // Some bases send each epoch twice, in the older messages and as MSM. Others send GLONASS apart, or misdate it.
    private bool IsRemainder(long dayMs)
    {
        bool lacksGps = open.TrueForAll(frame => frame.GpsWeekMs == null);
        return (newestDayMs is { } newest && MsBetween(newest, dayMs) == 0)
            || (lacksGps && gpsDayMs is { } gps && Math.Abs(MsBetween(gps, dayMs)) <= GpsLastsMs);
    }

    private void CloseEpoch()
    {
        if (openDayMs is { } time && !IsRemainder(time))
        {
            placeBeat.NoteEpoch(Math.Abs(MsBetween(newestDayMs ?? time, time)));
            newestDayMs = time;
            Epochs++;
            waiting.Add((time, [.. open.SkipLast(1).SelectMany(frame => frame.Bytes), .. open[^1].AsLast().Bytes]));
            waiting.RemoveRange(0, Math.Max(0, waiting.Count - MostEpochs));
        }

        open.Clear();
        openDayMs = null;
    }
}
