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

    private static readonly string[] Fixes = { "none", "ok", "suspect" };
    private static readonly string[] Exclusions =
    {
        "", "constellation-off", "low-snr", "low-elevation", "range-error", "stale-ephemeris",
    };

    public static void WritePosition(this JsonWriter json, Epoch epoch)
    {
        json.Start();
        json.Time(epoch.UnixMs, epoch.IsLeapSecond);
        json.Name("fix", Fixes[(int)epoch.Fix]);
        if (epoch.Fix == Fix.Suspect)
        {
            json.WriteDoubt(epoch);
        }

        json.WritePlace(epoch.LatitudeNanodegrees, epoch.LongitudeNanodegrees);
        json.Number("altHAE", epoch.HeightAboveEllipsoidMm, 3);
        json.Number("altMSL", epoch.HeightAboveSeaMm, 3);
        json.Number("speed", epoch.SpeedMmPerSecond, 3);
        json.Number("track", epoch.TrackMillidegrees, 3);
        json.Number("climb", epoch.ClimbMmPerSecond, 3);
        json.Number("sats", epoch.Satellites);
        json.Number("gdop", epoch.GdopThousandths, 3);
        json.Number("hdop", epoch.IsNmea ? epoch.HdopThousandths : Scaled.Unknown, 3);
        json.Number("eph", Scaled.Times(epoch.HorizontalErrorMm, 1, 100), 1);
        json.Number("epv", Scaled.Times(epoch.VerticalErrorMm, 1, 100), 1);
        json.Raw('}');
    }

    public static void WriteTime(this JsonWriter json, Timekeeper time, long leapSeconds, string pulseSource)
    {
        json.Start();
        json.Time(time.Second.UnixSecond * 1000, time.Second.IsLeapSecond);
        if (time.Second.GpsSecond != Scaled.Unknown)
        {
            json.Number("week", time.Second.GpsSecond / SecondsPerWeek);
            json.Number("tow", time.Second.GpsSecond % SecondsPerWeek);
            json.Number("leap", leapSeconds);
        }

        if (time.IsPaired)
        {
            // A string, because it overflows a double.
            json.Key("ppsEdge");
            json.Raw('"');
            json.Digits(time.Pairer.EdgeUnixNs, 0);
            json.Raw('"');
            json.Number("ppsOffsetNs", time.Pairer.OffsetNs);
            json.Number("ppsJitterNs", time.Pairer.JitterNs);
            json.Name("ppsSource", pulseSource);
        }

        json.Raw('}');
    }

    public static void WriteSky(this JsonWriter json, Sky sky, Epoch epoch)
    {
        json.Start();
        json.Time(epoch.UnixMs, epoch.IsLeapSecond);
        json.Key("sats");
        json.Raw('[');
        for (int i = 0; i < sky.Count; i++)
        {
            Satellite satellite = sky.At(i);
            json.Comma();
            json.Raw("{\"id\":\"");
            json.Padded(satellite.System, satellite.Number, 2);
            json.Raw('"');
            json.Number("el", satellite.ElevationDecidegrees, 1);
            json.Number("az", satellite.AzimuthDecidegrees, 1);
            json.Number("snr", satellite.SnrDbHz);
            if (sky.KnowsUse)
            {
                json.Flag("used", satellite.IsUsed);
            }

            json.Name("excluded", Exclusions[(int)satellite.Excluded]);
            json.Raw('}');
        }

        json.Raw("]}");
    }

    /// <summary>The names of some checks, unless there are none.</summary>
    public static void WriteEvidence(this JsonWriter json, int checks)
    {
        if (checks == 0)
        {
            return;
        }

        json.List("evidence");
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
            json.Key("claimed");
            json.Raw('{');
            json.WritePlace(epoch.ClaimedLatitudeNanodegrees, epoch.ClaimedLongitudeNanodegrees);
            json.Raw('}');
        }
    }

    private static void WritePlace(this JsonWriter json, long latitudeNanodegrees, long longitudeNanodegrees)
    {
        json.Number("lat", Scaled.Times(latitudeNanodegrees, 1, 10), 8);
        json.Number("lon", Scaled.Times(longitudeNanodegrees, 1, 10), 8);
    }
}
