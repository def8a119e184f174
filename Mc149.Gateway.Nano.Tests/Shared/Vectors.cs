namespace Mc149.Gateway.Nano.Tests.Shared;

/// <summary>
/// Inputs and their right results, worked out from the manual, for .NET and for nanoCLR alike.
/// Each row is a name, an input and the result. In a result, ' stands for a double quote.
/// </summary>
internal static partial class Vectors
{
    private const string Ecef = " 00000000 00000000 00000000 00000000 0000 0000 0000 0000 00000000 ";
    private const string X = "78 02 075A2420" + Ecef + "0E 09 04 12 02 00 0192|";
    private const string H = "68 00 075A2420 07CCE000 1EB4F000 00000730|";
    private const string W = "77 00 04E2 00000300 00000400 FFFFFF80 000000000000|";
    private const string Time = "{'time':'2026-12-21T10:15:30.000Z',";
    private const string Place = "'fix':'ok','lat':35.5,'lon':139.75,'altHAE':57.5,";
    private const string Quality = "'sats':13,'gdop':1.75,'eph':5.3,'epv':8.9}";
    private const string Whole = Time + Place + "'speed':5,'track':12.5,'climb':-0.5," + Quality;
    private const string Here = "5530.000,N,03730.000,E";
    private const string HereJson = "'fix':'ok','lat':55.5,'lon':37.5";

    /// <summary>Frames (id and payload in hex) and sentences, apart by |, and the positions that they give.</summary>
    public static readonly string[] Positions =
    {
        "week 402 is 2026, whatever the host's clock says", H + W + X, Whole,
        "x, w, h", X + W + H, Whole,
        "w, x, h", W + X + H, Whole,
        "the short w", H + "77 00 04E2 00000300 00000400 FFFFFF80|" + X, Whole,
        "no w, no motion", H + X, Time + Place + Quality,
        "no x, no verdict", H + W, "{'fix':'none'}",
        "south, west as 0 to 360, below the sea",
            "68 00 075A2420 F8A3A000 3FAA7000 FFFFCA40|" + X,
            Time + "'fix':'ok','lat':-33.5,'lon':-70.25,'altHAE':-430," + Quality,
        "north, west in two's complement",
            "68 00 075A2420 07CCE000 F0907000 00000000|" + X,
            Time + "'fix':'ok','lat':35.5,'lon':-70.25,'altHAE':0," + Quality,
        "south and east",
            "68 00 075A2420 F8A3A000 1EB4F000 00000001|" + X,
            Time + "'fix':'ok','lat':-33.5,'lon':139.75,'altHAE':0.031," + Quality,
        "the module's limits",
            "68 00 075A2420 13C68000 278D0000 0008CA00|77 00 77DF 00012C00 FFFE7000 00000000|" + X,
            Time + "'fix':'ok','lat':90,'lon':180,'altHAE':18000,'speed':500,'track':306.87,'climb':0," + Quality,
        "a latitude past the pole",
            "68 00 075A2420 13C68400 00000000 00000000|" + X,
            Time + "'fix':'suspect','reason':'protocol-mismatch','sats':13}",
        "no h: the place comes from x",
            "78 02 075A2420 00000000 F3D5A4E0 00000000 00000000 0000 0000 0000 0000 00000000 0E 09 04 12 02 00 0192",
            Time + "'fix':'ok','lat':0,'lon':-90,'altHAE':64," + Quality,
        "a sick solution",
            H + W + "78 04 075A2420" + Ecef + "0E 09 04 12 02 00 0192",
            Time + "'fix':'suspect','reason':'suspect-fix','claimed':{'lat':35.5,'lon':139.75},'sats':13}",
        "a fault that RAIM cannot correct",
            H + W + "78 02 075A2420" + Ecef + "0E 09 04 12 02 03 0192",
            Time + "'fix':'suspect','reason':'suspect-fix','claimed':{'lat':35.5,'lon':139.75},'sats':13}",
        "reserved bits mean nothing", H + W + "78 FB 075A2420" + Ecef + "0E 09 04 12 FB 00 0992", Whole,
        "the rollover of 2038",
            "78 04 240C8018" + Ecef + "00 00 00 12 02 00 03FF|78 04 00000000" + Ecef + "00 00 00 12 02 00 0000",
            "{'time':'2038-11-20T23:59:41.000Z','fix':'suspect','reason':'suspect-fix','sats':0}"
                + "{'time':'2038-11-20T23:59:42.000Z','fix':'suspect','reason':'suspect-fix','sats':0}",
        "a cold start has no time", "78 00 00002EE0" + Ecef + "00 00 00 00 02 01 0000", "{'fix':'none','sats':0}",
        "nor has a sick solution straight after it",
            "78 04 00002EE0" + Ecef + "00 00 00 00 02 01 0000",
            "{'fix':'suspect','reason':'suspect-fix','sats':0}",
        "a lost fix keeps the time, a restart does not",
            H + W + X + "78 00 075A2808" + Ecef + "00 00 00 12 02 01 0192|"
                + "78 00 00002EE0" + Ecef + "00 00 00 00 02 01 0000",
            Whole + "{'time':'2026-12-21T10:15:31.000Z','fix':'none','sats':0}{'fix':'none','sats':0}",
        "a leap count of 0 is taken as 18", H + W + "78 02 075A2420" + Ecef + "0E 09 04 00 02 00 0192", Whole,
        "NMEA from 2011 stays there",
            "$GPRMC,022628.00,A," + Here + ",10,90,150111,,,A,V",
            "{'time':'2011-01-15T02:26:28.000Z'," + HereJson + ",'speed':5.144,'track':90}",
        "a leap second",
            "$GNRMC,235960.00,A," + Here + ",,,311216,,,A,V|$GNGLL," + Here + ",000000.00,A,A",
            "{'time':'2016-12-31T23:59:60.000Z'," + HereJson + "}{'time':'2017-01-01T00:00:00.000Z'," + HereJson + "}",
        "GGA at midnight, with and without the new date",
            "$GNRMC,235959.00,A," + Here + ",,,280224,,,A,V|$GNGGA,000000.00," + Here + ",1,,,,M,,M,,|"
                + "$GNGGA,000001.00," + Here + ",1,,,,M,,M,,|$GNRMC,000001.00,A," + Here + ",,,290224,,,A,V",
            "{'time':'2024-02-28T23:59:59.000Z'," + HereJson + "}"
                + "{'time':'2024-02-29T00:00:00.000Z'," + HereJson + "}"
                + "{'time':'2024-02-29T00:00:01.000Z'," + HereJson + "}",
        "no date yet",
            "$GPGGA,093012," + Here + ",1,08,1.25,-10.5,M,14.4,M,,",
            "{" + HereJson + ",'altHAE':3.9,'altMSL':-10.5,'sats':8,'hdop':1.25,'eph':7.5,'epv':12.8}",
        "one decimal of a second",
            "$GPRMC,093012.4,A," + Here + ",,,211226,,",
            "{'time':'2026-12-21T09:30:12.400Z'," + HereJson + "}",
        "two decimals of a second",
            "$GPRMC,093012.40,A," + Here + ",,,211226,,",
            "{'time':'2026-12-21T09:30:12.400Z'," + HereJson + "}",
        "three decimals of a second",
            "$GPRMC,093012.400,A," + Here + ",,,211226,,",
            "{'time':'2026-12-21T09:30:12.400Z'," + HereJson + "}",
        "no decimals of a second",
            "$GPRMC,093012,A," + Here + ",,,211226,,",
            "{'time':'2026-12-21T09:30:12.000Z'," + HereJson + "}",
        "the sign survives a zero degree",
            "$GPGLL,0000.600,S,00007.500,W,093012,A,A",
            "{'fix':'ok','lat':-0.01,'lon':-0.125}",
        "minutes with many decimals",
            "$GPGLL,8959.999999400000000001,S,17959.9999994,W,093012,A,A",
            "{'fix':'ok','lat':-89.99999999,'lon':-179.99999999}",
        "rubbish in ZDA's zone",
            "$GPGLL," + Here + ",093012,A,A|$GPZDA,093012,21,12,2026,x?,--",
            "{'time':'2026-12-21T09:30:12.000Z'," + HereJson + "}",
        "an estimated fix is none", "$GPGGA,093012," + Here + ",6,00,,10,M,14,M,,", "{'fix':'none','sats':0}",
        "a void RMC outweighs GGA",
            "$GPGGA,093012," + Here + ",1,04,,10,M,14,M,,|$GPRMC,093012,V," + Here + ",,,211226,,,N,V",
            "{'fix':'none','sats':4}",
        "61 minutes are no place", "$GPGLL,5561.000,N,03730.000,E,093012,A,A", "{'fix':'none'}",
        "30 February is no date", "$GPRMC,093012,A," + Here + ",,,300226,,", "{" + HereJson + "}",
        "a cold start's date does not date the first fix",
            "$GPRMC,000012,V,,,,,,,060180,,,N|$GPZDA,000012,06,01,1980,,|$GPGLL," + Here + ",093012,A,A",
            "{'fix':'none'}{" + HereJson + "}",
        "epochs without a time stay apart",
            "$GPGGA,,,,,,0,00,,,M,,M,,|$GPRMC,,V,,,,,,,,,,N|$GPGGA,,,,,,0,01,,,M,,M,,",
            "{'fix':'none','sats':0}{'fix':'none','sats':1}",
        "GSA counts past 12",
            "$GNGGA,093012," + Here + ",1,12,,,M,,M,,|$GNGSA,A,3,01,02,03,04,05,06,07,08,09,,,,1.6,0.9,1.3,1|"
                + "$GNGSA,A,3,65,66,67,68,69,,,,,,,,1.6,0.9,1.3,2",
            "{" + HereJson + ",'sats':14,'hdop':0.9,'eph':5.4}",
        "nothing is borrowed from the epoch before",
            "$GPGGA,093012," + Here + ",1,08,1,10,M,14,M,,|$GPRMC,093012,A," + Here + ",0,1,211226,,|"
                + "$GPGLL," + Here + ",093013,A,A",
            "{'time':'2026-12-21T09:30:12.000Z',"
                + HereJson + ",'altHAE':24,'altMSL':10,'speed':0,'track':1,'sats':8,'hdop':1,'eph':6,'epv':10.2}"
                + "{'time':'2026-12-21T09:30:13.000Z'," + HereJson + "}",
        "a maker's own sentence is no RMC", "$PGRMC,093012,A," + Here + ",,,211226,,", "",
        "a reply between sentences",
            "$GPGGA,093012," + Here + ",1,,,,M,,M,,|2B 58|$GPRMC,093012,A," + Here + ",,,211226,,",
            "{'time':'2026-12-21T09:30:12.000Z'," + HereJson + "}",
    };

    /// <summary>The same input, and the skies that it gives.</summary>
    public static readonly string[] Skies =
    {
        "a signal id is no satellite", "$GLGSV,2,2,05,81,12,300,,1", "{'sats':[{'id':'R17','el':12,'az':300}]}",
        "two systems make one sky",
            "$GNGGA,093012," + Here + ",1,12,,,M,,M,,|$GNGSA,A,3,11,,,,,,,,,,,,1,1,1,1|"
                + "$GNGSA,A,3,77,,,,,,,,,,,,1,1,1,2|$GPGSV,1,1,02,11,40,056,45,12,05,010,00,1|"
                + "$GLGSV,1,1,01,77,09,201,31,1",
            "{'sats':[{'id':'G11','el':40,'az':56,'snr':45,'used':true},"
                + "{'id':'G12','el':5,'az':10,'used':false},{'id':'R13','el':9,'az':201,'snr':31,'used':true}]}",
        "the manual's sample frame, excluded",
            "72 2D0005150071 28102D000D FFFFF870AF46 00634C4A 00DF5204 8084 FFFFF870AF4600634C4A|"
                + "73 00 2D 03|" + H + W + X,
            Time + "'sats':[{'id':'R13','el':39.7,'az':56.3,'snr':45,'used':false,'excluded':'low-elevation'}]}",
    };
}
