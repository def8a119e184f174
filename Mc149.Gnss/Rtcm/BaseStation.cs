using Mc149.Gnss.Geometry;
using static Mc149.Gnss.Rtcm.BaseEpochAssembler;

namespace Mc149.Gnss.Rtcm;

/// <summary>
/// What a rover has heard of its base. For each of the rover's epochs it gives the one epoch of the base that suits it:
/// RTKLIB would use the first of a burst, and lose the marks of slips in the others.
/// </summary>
public sealed class BaseStation
{
    private const int MostEpochs = 64;

    // The two receivers' clocks differ, so an epoch this far ahead of the rover's counts as simultaneous.
    private const long AheadMs = 50;

    // A station's place may be rounded anew each time, and its 1005 and 1006 may have been typed in apart.
    private const double SamePlaceMetres = 0.002;
    private const double SamePlaceInOtherTypeMetres = 0.05;

    private readonly List<(long DayMs, byte[] Frames)> waiting = [];
    private readonly BaseEpochAssembler epochs;
    private readonly RelockDetector relocks = new();
    private long? takenDayMs;
    private byte[]? receiverName;
    private bool hasChangedReceiver;
    private int placeType;
    private int? placeId;
    private int? observingId;
    private bool isPlaceInDoubt;
    private bool hasChangedAmidStream;
    private PlaceSchedule schedule = new();

    // A network may give the next station's place ahead of its observations.
    private RtcmFrame? nextStationPlace;

    public BaseStation() => epochs = new BaseEpochAssembler(AddEpoch);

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
        (hasChangedAmidStream && schedule.AwaitsRepeat) || (hasChangedReceiver && schedule.AgeMs != null);

    /// <summary>See <see cref="PlaceSchedule.MostAgeMs"/>.</summary>
    public long MostPlaceAgeMs => schedule.MostAgeMs;

    /// <summary>How many epochs of GPS or GLONASS have come.</summary>
    public long Epochs { get; private set; }

    /// <summary>A caster may now serve another station under the same id, so epochs wait for its place.</summary>
    public void DoubtPlace()
    {
        isPlaceInDoubt = Place != null;
        schedule.NoteConnection();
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
            FollowStationId(frame);
            relocks.Add(frame);
            epochs.Add(frame);
        }
    }

    /// <summary>The newest epoch that is not after the rover's, once; else nothing.</summary>
    public byte[] Take(long roverGpsMs, int roverLeapSeconds)
    {
        epochs.LeapSeconds = roverLeapSeconds;
        int newest = waiting.FindLastIndex(epoch => MsBetween(epoch.DayMs, roverGpsMs) >= -AheadMs);
        if (newest < 0 || (isPlaceInDoubt && MsBetween(waiting[0].DayMs, roverGpsMs) < schedule.DueWithinMs))
        {
            return [];
        }

        isPlaceInDoubt = false;
        takenDayMs = waiting[newest].DayMs;
        byte[] frames = waiting[newest].Frames;
        waiting.RemoveRange(0, newest + 1);
        return frames;
    }

    /// <summary>Of the epoch that was taken last, or that waits for the place; null before the first.</summary>
    public long? AgeMs(long roverGpsMs)
    {
        long? epochDayMs = isPlaceInDoubt ? epochs.NewestDayMs : takenDayMs;
        return epochDayMs is { } dayMs ? Math.Abs(MsBetween(dayMs, roverGpsMs)) : null;
    }

    /// <summary>
    /// When the base last gave its place, by the rover's time. Null for one that gives it only as a client connects.
    /// </summary>
    public long? PlaceGpsMs(long roverGpsMs) =>
        epochs.NewestDayMs is { } dayMs ? roverGpsMs - MsBetween(dayMs, roverGpsMs) - schedule.AgeMs : null;

    /// <summary>
    /// When its longest lock on a phase last grew shorter, by the rover's time. Mostly a satellite has set,
    /// but another station may have taken over.
    /// </summary>
    public long? RelockGpsMs(long roverGpsMs) =>
        relocks.LastWeekMs is { } weekMs ? roverGpsMs - Math.Abs(MsBetween(weekMs, roverGpsMs)) : null;

    // Some relays give the place under an id of their own. So ids count only if place and observations shared one.
    private bool IsFromAnotherStation(RtcmFrame frame) =>
        placeId != null && observingId == placeId && frame.StationId != placeId;

    private void AddPlace(RtcmFrame frame, Vector3d place)
    {
        if (Place != null && !isPlaceInDoubt && IsFromAnotherStation(frame))
        {
            nextStationPlace = frame;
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

        if (nextStationPlace?.StationId == frame.StationId)
        {
            nextStationPlace = null;
        }

        // What comes first on a new connection is of that connection's station.
        hasChangedAmidStream &= !isPlaceInDoubt;
        hasChangedReceiver = false;
        isPlaceInDoubt = false;
        schedule.NotePlace();
    }

    private void AddReceiver(ReadOnlySpan<byte> name)
    {
        hasChangedReceiver |= receiverName != null && !name.SequenceEqual(receiverName);
        receiverName = name.ToArray();
        IsSameMake = name.SequenceEqual(ReferenceMessages.ReceiverName);
    }

    private void ForgetStation()
    {
        Place = null;
        IsSameMake = false;
        receiverName = null;
        hasChangedAmidStream = false;
        schedule = new PlaceSchedule();
        epochs.DropOpen();
        waiting.Clear();
    }

    private void FollowStationId(RtcmFrame frame)
    {
        if (IsFromAnotherStation(frame))
        {
            ForgetStation();
        }

        observingId = frame.StationId;
        if (Place == null && nextStationPlace is { Station: { } place } given && given.StationId == observingId)
        {
            AddPlace(given, place);
        }
    }

    private void AddEpoch(long dayMs, long stepMs, byte[] frames)
    {
        schedule.NoteEpoch(stepMs);
        Epochs++;
        waiting.Add((dayMs, frames));
        waiting.RemoveRange(0, Math.Max(0, waiting.Count - MostEpochs));
    }
}
