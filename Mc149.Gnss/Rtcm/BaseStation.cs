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

    // 1005 and 1006 of one station may be rounded differently.
    private const double SamePlaceMetres = 0.002;

    private readonly List<(long DayMs, byte[] Frames)> waiting = [];
    private readonly List<RtcmFrame> open = [];
    private long? openDayMs;
    private long? newestDayMs;
    private long? takenDayMs;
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
    /// observations of the station that stands there.
    /// </summary>
    public bool IsPlaceUnconfirmed => hasChangedAmidStream && placeBeat.AwaitsRepeat;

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
            IsSameMake = frame.ReceiverName.SequenceEqual(ReferenceMessages.ReceiverName);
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

        if ((Place - place)?.Length > SamePlaceMetres)
        {
            ForgetStation();
            hasChangedAmidStream = !isPlaceInDoubt;
        }

        placeBeat.NotePlace();
        Place ??= place;
        isPlaceInDoubt = false;
        placeId = frame.StationId;
        PlaceMessage = frame.WithoutAntennaHeight().Bytes;
    }

    private void ForgetStation()
    {
        Place = null;
        IsSameMake = false;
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

        open.Add(frame);
        openDayMs ??= dayMs;
        if (!frame.HasMore)
        {
            CloseEpoch();
        }
    }

    private void CloseEpoch()
    {
        // Some bases send each epoch twice, in the older messages and as MSM.
        if (openDayMs is { } time && (newestDayMs is not { } newest || MsBetween(newest, time) != 0))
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
