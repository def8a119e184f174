using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Text;
using Mc149.Protocol.Portable.Timing;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>The position, time and sky payloads.</summary>
internal static class Payloads
{
    private const long SecondsPerWeek = ReceiverClock.MsPerWeek / 1000;

    private static readonly byte[][] Fixes =
    {
        Utf8.ToBytes("\"none\""), Utf8.ToBytes("\"ok\""), Utf8.ToBytes("\"suspect\""),
    };

    private static readonly byte[] SatelliteStart = Utf8.ToBytes("{\"id\":\"");
    private static readonly byte[] True = Utf8.ToBytes("true");
    private static readonly byte[] False = Utf8.ToBytes("false");
    private static readonly string[] Exclusions =
    {
        "", "constellation-off", "low-snr", "low-elevation", "range-error", "stale-ephemeris",
    };

    public static void WritePosition(this JsonWriter json, Epoch epoch)
    {
        json.Start();
        json.Time(epoch.UnixMs, epoch.IsLeapSecond);
        json.Key(Keys.Fix);
        json.Raw(Fixes[(int)epoch.Fix]);
        if (epoch.Fix == Fix.Suspect)
        {
            json.WriteDoubt(epoch);
        }

        json.WritePlace(epoch.LatitudeNanodegrees, epoch.LongitudeNanodegrees);
        json.Number(Keys.AltHae, epoch.HeightAboveEllipsoidMm, 3);
        json.Number(Keys.AltMsl, epoch.HeightAboveSeaMm, 3);
        json.Number(Keys.Speed, epoch.SpeedMmPerSecond, 3);
        json.Number(Keys.Track, epoch.TrackMillidegrees, 3);
        json.Number(Keys.Climb, epoch.ClimbMmPerSecond, 3);
        json.Number(Keys.Sats, epoch.Satellites);
        json.Number(Keys.Gdop, epoch.GdopThousandths, 3);
        json.Number(Keys.Hdop, epoch.IsNmea ? epoch.HdopThousandths : Scaled.Unknown, 3);
        json.Number(Keys.Eph, Scaled.Times(epoch.HorizontalErrorMm, 1, 100), 1);
        json.Number(Keys.Epv, Scaled.Times(epoch.VerticalErrorMm, 1, 100), 1);
        json.Raw('}');
    }

    public static void WriteTime(this JsonWriter json, Timekeeper time, long leapSeconds, string pulseSource)
    {
        json.Start();
        json.Time(time.Second.UnixSecond * 1000, time.Second.IsLeapSecond);
        if (time.Second.GpsSecond != Scaled.Unknown)
        {
            json.Number(Keys.Week, time.Second.GpsSecond / SecondsPerWeek);
            json.Number(Keys.Tow, time.Second.GpsSecond % SecondsPerWeek);
            json.Number(Keys.Leap, leapSeconds);
        }

        if (time.IsPaired)
        {
            // A string, because it overflows a double.
            json.Key(Keys.PpsEdge);
            json.Raw('"');
            json.Digits(time.Pairer.EdgeUnixNs, 0);
            json.Raw('"');
            json.Number(Keys.PpsOffsetNs, time.Pairer.OffsetNs);
            json.Number(Keys.PpsJitterNs, time.Pairer.JitterNs);
            json.Name("ppsSource", pulseSource);
        }

        json.Raw('}');
    }

    public static void WriteSky(this JsonWriter json, Sky sky, Epoch epoch)
    {
        json.Start();
        json.Time(epoch.UnixMs, epoch.IsLeapSecond);
        json.Key(Keys.Sats);
        json.Raw('[');
        for (int i = 0; i < sky.Count; i++)
        {
            Satellite satellite = sky.At(i);
            json.Comma();
            json.Raw(SatelliteStart);
            json.Padded(satellite.System, satellite.Number, 2);
            json.Raw('"');
            json.Number(Keys.El, satellite.Elevation, 1);
            json.Number(Keys.Az, satellite.Azimuth, 1);
            json.Number(Keys.Snr, satellite.Snr);
            if (sky.KnowsUse)
            {
                json.Key(Keys.Used);
                json.Raw(satellite.Used ? True : False);
            }

            if (satellite.Exclusion != ExclusionReason.None)
            {
                json.Name("excluded", Exclusions[(int)satellite.Exclusion]);
            }

            json.Raw('}');
        }

        json.Raw("]}");
    }

    /// <summary>The names of some checks, unless there are none.</summary>
    public static void WriteChecks(this JsonWriter json, string key, int checks)
    {
        if (checks == 0)
        {
            return;
        }

        json.List(key);
        foreach (Check check in Check.All)
        {
            if ((checks & check.Bit) != 0)
            {
                json.Item(check.Name);
            }
        }

        json.Raw(']');
    }

    private static void WriteDoubt(this JsonWriter json, Epoch epoch)
    {
        json.Name("reason", epoch.Reason!.Name);
        if (epoch.ClaimedLatitudeNanodegrees != Scaled.Unknown)
        {
            json.Key(Keys.Claimed);
            json.Raw('{');
            json.WritePlace(epoch.ClaimedLatitudeNanodegrees, epoch.ClaimedLongitudeNanodegrees);
            json.Raw('}');
        }
    }

    private static void WritePlace(this JsonWriter json, long latitudeNanodegrees, long longitudeNanodegrees)
    {
        json.Number(Keys.Lat, Scaled.Times(latitudeNanodegrees, 1, 10), 8);
        json.Number(Keys.Lon, Scaled.Times(longitudeNanodegrees, 1, 10), 8);
    }

    private static class Keys
    {
        public static readonly JsonKey AltHae = new("altHAE");
        public static readonly JsonKey AltMsl = new("altMSL");
        public static readonly JsonKey Speed = new("speed");
        public static readonly JsonKey Track = new("track");
        public static readonly JsonKey Climb = new("climb");
        public static readonly JsonKey Sats = new("sats");
        public static readonly JsonKey Gdop = new("gdop");
        public static readonly JsonKey Hdop = new("hdop");
        public static readonly JsonKey Eph = new("eph");
        public static readonly JsonKey Epv = new("epv");
        public static readonly JsonKey Week = new("week");
        public static readonly JsonKey Tow = new("tow");
        public static readonly JsonKey Leap = new("leap");
        public static readonly JsonKey PpsEdge = new("ppsEdge");
        public static readonly JsonKey PpsOffsetNs = new("ppsOffsetNs");
        public static readonly JsonKey PpsJitterNs = new("ppsJitterNs");
        public static readonly JsonKey El = new("el");
        public static readonly JsonKey Az = new("az");
        public static readonly JsonKey Snr = new("snr");
        public static readonly JsonKey Claimed = new("claimed");
        public static readonly JsonKey Lat = new("lat");
        public static readonly JsonKey Lon = new("lon");
        public static readonly JsonKey Fix = new("fix");
        public static readonly JsonKey Used = new("used");
    }
}
