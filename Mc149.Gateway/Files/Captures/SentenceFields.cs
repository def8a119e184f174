namespace Mc149.Gateway.Files.Captures;

/// <summary>
/// Every field of the module's seven sentences, as decode --frames names them.
/// Any sentence also has its fields as sent.
/// </summary>
internal static class SentenceFields
{
    public static void WriteSentence(this Utf8JsonWriter json, NmeaSentence sentence)
    {
        string address = sentence.Text(0);
        Sentences kind = sentence.Kind();
        json.WriteString("type", kind == Sentences.None ? address : address[2..]);
        if (kind != Sentences.None)
        {
            json.WriteString("talker", address[..2]);
            json.WriteKnown(sentence, kind);
        }

        json.WriteStartArray("fields");
        for (int field = 1; field < sentence.FieldCount; field++)
        {
            json.WriteStringValue(sentence.Text(field));
        }

        json.WriteEndArray();
    }

    private static void WriteKnown(this Utf8JsonWriter json, NmeaSentence sentence, Sentences kind)
    {
        switch (kind)
        {
            case Sentences.Gga:
                json.Write(new Gga(sentence));
                break;
            case Sentences.Gll:
                json.Write(new Gll(sentence));
                break;
            case Sentences.Gsa:
                json.Write(new Gsa(sentence));
                break;
            case Sentences.Gsv:
                json.Write(new Gsv(sentence));
                break;
            case Sentences.Rmc:
                json.Write(new Rmc(sentence));
                break;
            case Sentences.Vtg:
                json.Write(new Vtg(sentence));
                break;
            default:
                json.Write(new Zda(sentence));
                break;
        }
    }

    private static void Write(this Utf8JsonWriter json, Gga gga)
    {
        json.Place(gga.TimeOfDayMs, gga.LatitudeNanodegrees, gga.LongitudeNanodegrees);
        json.Numbers(1, ("quality", gga.Quality), ("sats", gga.Satellites));
        json.Numbers(1, ("correctionStation", gga.CorrectionStation));
        json.Numbers(1e3, ("hdop", gga.HdopThousandths));
        json.Numbers(1e3, ("altMSL", gga.HeightAboveSeaMm), ("geoidSep", gga.GeoidSeparationMm));
        json.Numbers(1e3, ("correctionAge", gga.CorrectionAgeMs));
    }

    private static void Write(this Utf8JsonWriter json, Gll gll)
    {
        json.Place(gll.TimeOfDayMs, gll.LatitudeNanodegrees, gll.LongitudeNanodegrees);
        json.Letters(("status", gll.Status), ("mode", gll.Mode));
    }

    private static void Write(this Utf8JsonWriter json, Gsa gsa)
    {
        json.Letters(("selection", gsa.Selection));
        json.Numbers(1, ("fixType", gsa.FixType), ("systemId", gsa.SystemId));
        json.Numbers(1e3, ("pdop", gsa.PdopThousandths), ("hdop", gsa.HdopThousandths), ("vdop", gsa.VdopThousandths));
        json.WriteStartArray("satellites");
        IEnumerable<long> slots = Enumerable.Range(0, gsa.Slots).Select(gsa.Satellite);
        foreach (long satellite in slots.Where(number => number != Scaled.Unknown))
        {
            json.WriteNumberValue(satellite);
        }

        json.WriteEndArray();
    }

    private static void Write(this Utf8JsonWriter json, Gsv gsv)
    {
        json.Numbers(1, ("pages", gsv.Pages), ("page", gsv.Page), ("inView", gsv.InView), ("signalId", gsv.SignalId));
        json.WriteStartArray("satellites");
        foreach (int i in Enumerable.Range(0, gsv.Count).Where(i => gsv.Satellite(i) != Scaled.Unknown))
        {
            json.WriteStartObject();
            json.Numbers(1, ("satellite", gsv.Satellite(i)));
            json.Numbers(1, ("el", gsv.ElevationDegrees(i)), ("az", gsv.AzimuthDegrees(i)), ("snr", gsv.SnrDbHz(i)));
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void Write(this Utf8JsonWriter json, Rmc rmc)
    {
        json.Date(rmc.UnixDay);
        json.Place(rmc.TimeOfDayMs, rmc.LatitudeNanodegrees, rmc.LongitudeNanodegrees);
        json.Numbers(1e3, ("speed", rmc.SpeedMmPerSecond));
        json.Numbers(1e3, ("track", rmc.TrackMillidegrees), ("magvar", rmc.MagneticVariationMillidegrees));
        json.Letters(("status", rmc.Status), ("mode", rmc.Mode), ("navigationalStatus", rmc.NavigationalStatus));
    }

    private static void Write(this Utf8JsonWriter json, Vtg vtg)
    {
        json.Numbers(1e3, ("track", vtg.TrackMillidegrees), ("magtrack", vtg.MagneticTrackMillidegrees));
        json.Numbers(1e3, ("speed", vtg.SpeedMmPerSecond));
        json.Numbers(1e3, ("knots", vtg.SpeedMilliknots), ("kmh", vtg.SpeedMetresPerHour));
        json.Letters(("mode", vtg.Mode));
    }

    private static void Write(this Utf8JsonWriter json, Zda zda)
    {
        json.Date(zda.UnixDay);
        json.Numbers(1, ("timeOfDayMs", zda.TimeOfDayMs));
        json.Numbers(1, ("zoneHours", zda.ZoneHours), ("zoneMinutes", zda.ZoneMinutes));
    }

    private static void Place(
        this Utf8JsonWriter json, long timeOfDayMs, long latitudeNanodegrees, long longitudeNanodegrees)
    {
        json.Numbers(1, ("timeOfDayMs", timeOfDayMs));
        json.Numbers(1e9, ("lat", latitudeNanodegrees), ("lon", longitudeNanodegrees));
    }

    private static void Date(this Utf8JsonWriter json, long unixDay)
    {
        if (unixDay != Scaled.Unknown)
        {
            json.WriteString("date", Dates.TextOf(DateTime.UnixEpoch.AddDays(unixDay)));
        }
    }

    private static void Numbers(
        this Utf8JsonWriter json, double scale, params ReadOnlySpan<(string Key, long Value)> fields)
    {
        foreach ((string key, long value) in fields)
        {
            if (value != Scaled.Unknown)
            {
                json.WriteNumber(key, value / scale);
            }
        }
    }

    private static void Letters(this Utf8JsonWriter json, params ReadOnlySpan<(string Key, char Value)> fields)
    {
        foreach ((string key, char value) in fields)
        {
            if (value != '\0')
            {
                json.WriteString(key, value.ToString());
            }
        }
    }
}
