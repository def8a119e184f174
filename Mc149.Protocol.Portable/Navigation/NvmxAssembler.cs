using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>Joins h, w and x, in any order, into epochs, and the r and s before them into a sky.</summary>
internal sealed class NvmxAssembler(ReceiverClock clock, MessageSource source, EpochHandler onEpoch, SkyHandler onSky)
{
    // An order seen this often is taken for the module's. It places a w whose neighbouring frame was lost.
    private const int SettledOrderEpochs = 3;
    private const int MaxConfidence = 8;

    // At 10 and 20 Hz the line never rests long enough to end an epoch,
    // but half the shortest step still parts a w from its neighbours.
    private const long FastStepMs = 110;
    private const long PauseNs = 25_000_000;

    private readonly Epoch epoch = new(isNmea: false);
    private readonly NvmxSky satellites = new();
    private readonly VelocityMatcher velocities = new();

    // The ids of this epoch's messages, and of the usual epoch's: a byte each, the latest lowest.
    private int order;
    private int usualOrder;
    private int confidence;
    private bool published;
    private Instant lastMessage;
    private long lastTimeOfWeekMs;
    private bool isFast;
    private int week;
    private int leapSeconds;

    public bool WantsSky;

    public bool IsWaiting => order != 0 && !published;

    // A file has no pauses, so there the velocity in x tells which epoch a w belongs to.
    private bool SeesPauses => source.Now.IsKnown;

    public void Add(NvmxFrame frame)
    {
        switch (frame.Letter)
        {
            case RawMeasurement.Id or ExcludedSatellite.Id:
                if (order != 0 && Rank(order, Solution.Id) >= 0)
                {
                    Close();
                }

                if (WantsSky && frame.Letter == ExcludedSatellite.Id)
                {
                    satellites.AddExclusion(frame);
                }
                else if (WantsSky && !satellites.TryAddMeasurement(frame))
                {
                    // The x between the two was lost.
                    Close();
                    satellites.Clear();
                    satellites.TryAddMeasurement(frame);
                }

                return;
            case GeodeticPosition.Id:
                AddPosition(new GeodeticPosition(frame));
                break;
            case LocalVelocity.Id:
                AddVelocity(new LocalVelocity(frame));
                break;
            case Solution.Id:
                AddSolution(new Solution(frame));
                break;
            default:
                return;
        }

        if (order > 0xFFFF)
        {
            Close();
        }
        else if (epoch.HasStatus && epoch.Fix != Fix.Ok)
        {
            // Nothing that h or w could add would be published, and they may never come.
            Publish();
        }
    }

    /// <summary>Ends the open epoch, with what it has.</summary>
    public void Close()
    {
        if (order == 0)
        {
            return;
        }

        Publish();
        if (order <= 0xFFFF)
        {
            confidence -= confidence > 0 && epoch.Fix == Fix.Ok ? 1 : 0;
            velocities.Skip();
        }
        else
        {
            if (order != usualOrder)
            {
                confidence = 1;
            }
            else if (confidence < MaxConfidence)
            {
                confidence++;
            }

            usualOrder = order;
            CorrectOrderByVelocity();
        }

        order = 0;
        published = false;
        epoch.Clear();
    }

    public void Adopt(NvmxAssembler ahead)
    {
        usualOrder = ahead.usualOrder;
        confidence = ahead.confidence;
        velocities.Vote.CopyFrom(ahead.velocities.Vote);
        velocities.Skip();
    }

    // How many messages came after this one; -1 if it is not there.
    private static int Rank(int ids, int id) =>
        (ids & 0xFF) == id ? 0
        : ((ids >> 8) & 0xFF) == id ? 1
        : (ids >> 16) == id ? 2
        : -1;

    // A stream that was joined in mid-epoch teaches a wrong order, which gives each w to the neighbouring epoch.
    private void CorrectOrderByVelocity()
    {
        int rank = Rank(order, LocalVelocity.Id);
        if (SeesPauses || rank == 1)
        {
            return;
        }

        velocities.Compare(epoch, wLeads: rank == 2);
        if (rank == 2 ? velocities.Vote.SaysTrails : velocities.Vote.SaysLeads)
        {
            usualOrder = rank == 2
                ? ((order & 0xFFFF) << 8) | LocalVelocity.Id
                : (LocalVelocity.Id << 16) | (order >> 8);
            confidence = MaxConfidence;
        }
    }

    private void Join(char id, long timeOfWeekMs)
    {
        bool bothTimed = timeOfWeekMs != Scaled.Unknown && epoch.ReceiverMs != Scaled.Unknown;
        bool belongsToNext = bothTimed
            ? timeOfWeekMs != epoch.ReceiverMs
            : confidence >= SettledOrderEpochs && Rank(usualOrder, id) > Rank(usualOrder, order & 0xFF);
        bool followsPause = isFast && SeesPauses && source.Now.NsSince(lastMessage) > PauseNs;
        bool wStandsApart = followsPause
            && (order == LocalVelocity.Id || (id == LocalVelocity.Id && (order > 0xFF || published)));
        if (belongsToNext || wStandsApart || Rank(order, id) >= 0)
        {
            Close();
        }

        order = (order << 8) | id;
        lastMessage = source.Now;
        if (epoch.ReceiverMs == Scaled.Unknown && timeOfWeekMs != Scaled.Unknown)
        {
            isFast = Scaled.Abs(timeOfWeekMs - lastTimeOfWeekMs) <= FastStepMs;
            lastTimeOfWeekMs = timeOfWeekMs;
            epoch.ReceiverMs = timeOfWeekMs;
            source.Stamp(epoch);
        }
    }

    private void AddPosition(GeodeticPosition position)
    {
        Join(GeodeticPosition.Id, position.TimeOfWeekMs);
        epoch.LatitudeNanodegrees = position.LatitudeNanodegrees;
        epoch.LongitudeNanodegrees = position.LongitudeNanodegrees;
        epoch.HeightAboveEllipsoidMm = position.HeightMm;
    }

    private void AddVelocity(LocalVelocity velocity)
    {
        Join(LocalVelocity.Id, Scaled.Unknown);
        epoch.SpeedMmPerSecond = velocity.SpeedMmPerSecond;
        epoch.TrackMillidegrees = velocity.TrackMillidegrees;
        epoch.ClimbMmPerSecond = velocity.ClimbMmPerSecond;
        if (!SeesPauses)
        {
            velocities.Take(velocity);
        }
    }

    private void AddSolution(Solution solution)
    {
        Join(Solution.Id, solution.TimeOfWeekMs);
        epoch.HasStatus = true;
        epoch.Raim = solution.Raim;
        epoch.Fix = solution.Status == Fix.Ok && epoch.Raim == Raim.Fault ? Fix.Suspect : solution.Status;
        epoch.Constellation = solution.Mode;
        epoch.Satellites = solution.GpsSatellites + solution.GlonassSatellites;
        epoch.GdopThousandths = solution.GdopThousandths;
        week = solution.Week;
        leapSeconds = solution.LeapSeconds;
        epoch.SolvedPlace.Set(solution.XMetres, solution.YMetres, solution.ZMetres);
        epoch.SolvedVelocity.Set(solution.XMetresPerSecond, solution.YMetresPerSecond, solution.ZMetresPerSecond);
    }

    private void Publish()
    {
        if (published || epoch.ReceiverMs == Scaled.Unknown)
        {
            return;
        }

        published = true;
        if (!epoch.HasStatus)
        {
            clock.StampTimeOfWeek(epoch);
        }
        else
        {
            clock.StampGps(epoch, week, leapSeconds);
            if (epoch.Fix != Fix.None && epoch.LatitudeNanodegrees == Scaled.Unknown)
            {
                Wgs84.Locate(epoch, epoch.SolvedPlace);
            }
        }

        epoch.Validate();
        onEpoch(epoch);
        if (satellites.Sky.Count > 0 && epoch.HasStatus)
        {
            onSky(satellites.Sky, epoch);
            satellites.Clear();
        }
    }
}
