using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>Merges the sentences of one epoch: which gives what, and which wins.</summary>
internal sealed class NmeaEpoch
{
    private Sentences valid;
    private Sentences voided;
    private int voidTalker;
    private int positionDigits;
    private long rmcDay;
    private long rmcMs;

    // The number of satellites when GSA last reported a 2D fix. Some receivers send GSA only now and then.
    private long flatSatellites = Scaled.Unknown;

    public NmeaEpoch() => Clear();

    public readonly Epoch Epoch = new(isNmea: true);

    public readonly NmeaSky Satellites = new();

    public readonly SentenceLayout Layout = new();

    /// <summary>RMC's date. Its stamp may have been rounded across midnight.</summary>
    public long UnixDay => rmcDay == Scaled.Unknown || rmcMs == Scaled.Unknown
        ? rmcDay
        : rmcDay + SentenceTime.Midnights(rmcMs, Epoch.ReceiverMs);

    /// <summary>The date from a ZDA before it, which that of a later epoch must not undo.</summary>
    public long CarriedDay;

    public long TimedSatellites;

    public long TimedHdopThousandths;

    public long RmcSpeedMmPerSecond;

    public long VtgSpeedMmPerSecond;

    public long RmcTrackMillidegrees;

    public long VtgTrackMillidegrees;

    public static SentenceFix FixOf(NmeaSentence sentence, Sentences kind)
    {
        bool hasFix = kind switch
        {
            Sentences.Gga => new Gga(sentence).HasFix,
            Sentences.Gll => new Gll(sentence).HasFix,
            Sentences.Rmc => new Rmc(sentence).HasFix,
            _ => new Gns(sentence).HasFix,
        };
        bool isMadeUp = !hasFix && kind == Sentences.Gga && new Gga(sentence).Quality > 0 && sentence.IsFromReceiver();
        return hasFix ? SentenceFix.Measured : isMadeUp ? SentenceFix.NotMeasured : SentenceFix.None;
    }

    public void Clear()
    {
        Epoch.Clear();
        Satellites.Clear();
        Layout.Clear();
        positionDigits = voidTalker = 0;
        valid = voided = Sentences.None;
        rmcDay = CarriedDay = TimedSatellites = TimedHdopThousandths = Scaled.Unknown;
        RmcSpeedMmPerSecond = VtgSpeedMmPerSecond = RmcTrackMillidegrees = VtgTrackMillidegrees = Scaled.Unknown;
    }

    public void ForgetFlat() => flatSatellites = Scaled.Unknown;

    public void NoteDay(long unixDay) => CarriedDay = Scaled.Or(CarriedDay, unixDay);

    public void AddPosition(NmeaSentence sentence, Sentences kind, SentenceFix fix, SentenceTime stamp)
    {
        bool hasFix = fix == SentenceFix.Measured;
        Vote(sentence, kind, fix);
        if (kind == Sentences.Rmc)
        {
            rmcMs = stamp.TimeOfDayMs;
            AddRmc(sentence, hasFix);
        }
        else if (kind == Sentences.Gga)
        {
            var gga = new Gga(sentence);
            AddQuality(hasFix, gga.Satellites, gga.HdopThousandths, gga.HeightAboveSeaMm, gga.GeoidSeparationMm);
            long quality = gga.Quality;
            Epoch.Quality = quality;
            Epoch.CorrectionAgeMs = quality > 1 ? gga.CorrectionAgeMs : Scaled.Unknown;
        }
        else if (kind == Gns.Kind)
        {
            var gns = new Gns(sentence);
            AddQuality(hasFix, gns.Satellites, gns.HdopThousandths, gns.HeightAboveSeaMm, gns.GeoidSeparationMm);
        }
    }

    public void AddVtg(Vtg vtg)
    {
        if (NmeaFields.IsMeasured(vtg.Mode))
        {
            VtgSpeedMmPerSecond = Scaled.Or(VtgSpeedMmPerSecond, vtg.SpeedMmPerSecond);
            VtgTrackMillidegrees = Scaled.Or(VtgTrackMillidegrees, vtg.TrackMillidegrees);
        }
    }

    public void FinishPosition()
    {
        // One sentence that calls the fix void outweighs the others.
        Epoch.Fix = valid != Sentences.None && (voided & ~valid) == 0 ? Fix.Ok : Fix.None;
        Epoch.HasStatus = true;
        Epoch.Sentences = Layout.Seen & Sentences.All;
        Epoch.HdopThousandths = Scaled.Or(TimedHdopThousandths, Satellites.HdopThousandths);
        Epoch.VdopThousandths = Satellites.VdopThousandths;
        Epoch.SpeedMmPerSecond = Scaled.Or(RmcSpeedMmPerSecond, VtgSpeedMmPerSecond);
        Epoch.TrackMillidegrees = Scaled.Or(RmcTrackMillidegrees, VtgTrackMillidegrees);

        // Either count may fall short: many a GGA stops at 12, and GSA may list one system only.
        long listed = Satellites.Used > 0 ? Satellites.Used : Scaled.Unknown;
        Epoch.Satellites = Epoch.Fix == Fix.Ok
            ? Scaled.Larger(listed, TimedSatellites)
            : Scaled.Or(Satellites.Used, TimedSatellites);

        long counted = Scaled.Larger(0, TimedSatellites);
        bool isFlat = Satellites.FixType == Scaled.Unknown ? flatSatellites >= counted : Satellites.FixType == 2;
        flatSatellites = isFlat ? Scaled.Larger(flatSatellites, counted) : Scaled.Unknown;
        if (isFlat)
        {
            Epoch.HeightAboveSeaMm = Epoch.HeightAboveEllipsoidMm = Scaled.Unknown;
        }
    }

    private void AddQuality(bool hasFix, long satellites, long hdopThousandths, long heightMm, long separationMm)
    {
        TimedSatellites = Scaled.Larger(TimedSatellites, satellites);
        if (!hasFix)
        {
            return;
        }

        TimedHdopThousandths = Scaled.Or(TimedHdopThousandths, hdopThousandths);
        if (Epoch.HeightAboveSeaMm == Scaled.Unknown && heightMm != Scaled.Unknown)
        {
            Epoch.HeightAboveSeaMm = heightMm;
            Epoch.HeightAboveEllipsoidMm = separationMm == Scaled.Unknown ? Scaled.Unknown : heightMm + separationMm;
        }
    }

    private void AddRmc(NmeaSentence sentence, bool hasFix)
    {
        var rmc = new Rmc(sentence);
        rmcDay = hasFix ? Scaled.Or(rmc.UnixDay, rmcDay) : Scaled.Or(rmcDay, rmc.UnixDay);
        if (hasFix)
        {
            RmcSpeedMmPerSecond = Scaled.Or(rmc.SpeedMmPerSecond, RmcSpeedMmPerSecond);
            RmcTrackMillidegrees = Scaled.Or(rmc.TrackMillidegrees, RmcTrackMillidegrees);

            // GP or GL may only mean that the other system is out of sight.
            Epoch.Constellation = sentence.TalkerSystem() == '\0' ? Constellation.Both : Constellation.Unknown;
        }
    }

    // Counts a sentence's verdict, and takes its position unless an earlier one had more digits.
    private void Vote(NmeaSentence sentence, Sentences kind, SentenceFix fix)
    {
        if (fix != SentenceFix.Measured)
        {
            voided |= kind;
            voidTalker = fix == SentenceFix.None ? sentence.Talker : 0;
            return;
        }

        if (voidTalker != 0 && voidTalker != sentence.Talker)
        {
            Layout.Withdraw(voided & ~valid & ~kind);
            voided = Sentences.None;
        }

        valid |= kind;
        int latitudeField = kind == Sentences.Gll ? 1 : kind == Sentences.Rmc ? 3 : 2;
        int digits = sentence.Length(latitudeField);
        if (digits >= positionDigits)
        {
            long latitude = sentence.LatitudeNanodegrees(latitudeField);
            long longitude = sentence.LongitudeNanodegrees(latitudeField + 2);
            if (latitude != Scaled.Unknown && longitude != Scaled.Unknown)
            {
                Epoch.LatitudeNanodegrees = latitude;
                Epoch.LongitudeNanodegrees = longitude;
                positionDigits = digits;
            }
        }
    }
}
