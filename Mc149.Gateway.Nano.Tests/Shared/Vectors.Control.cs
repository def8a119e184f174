namespace Mc149.Gateway.Nano.Tests.Shared;

/// <summary>The rows for commands and the pulse.</summary>
internal static partial class Vectors
{
    private const string RateFrame = "4E564D5835000000000000000000000000000000000000";

    /// <summary>A command; then the frames that reach a willing module, without postambles, and the reply.</summary>
    public static readonly string[] Commands =
    {
        "rate 1", "rate 1", RateFrame + "140000000000003514 {'ok':true}",
        "rate 10", "{\"id\":\"a1\",\"rate\":10}", RateFrame + "020000000000003502 {'id':'a1','ok':true}",
        "rate 20, loosely",
            " \r\n{ \"RATE\" : \"20\" , \"Id\" : 7 }\n",
            RateFrame + "010000000000003501 {'id':7,'ok':true}",
        "both", "constellation both", "4E564D58460400004604 {'ok':true}",
        "GLONASS", "Constellation=GLONASS", "4E564D58460400014605 {'ok':true}",
        "two settings",
            "{\"raim\":true,\"constellation\":\"gps\"}",
            "4E564D58460400024606 4E564D58510100005101 {'ok':true}",
        "RAIM off", "raim off", "4E564D58510000005100 {'ok':true}",
        "NVMX", "protocol nvmx", "4E564D58580000005800 {'ok':true}",
        "NMEA", "protocol nmea", "4E564D584D0000FE4DFE {'ok':true}",
        "sentences gain RMC", "{\"sentences\":[\"gga\"]}", "4E564D584D0000224D22 {'ok':true}",
        "sentences as text", "sentences RMC, zda VTG id x", "4E564D584D0000E04DE0 {'id':'x','ok':true}",
        "info", "info", "4E564D58560000005600 {'ok':true,'version':'0.4.0','serial':1490042,'firmware':'1.2.3-4'}",
        "a frame in hex", "4e564d58 51 010000 5101 FFFFFFFFFFFFFFFFFFFF", "4E564D58510100005101 {'ok':true}",
        "interval needs no frame", "interval 2.5", "{'ok':true}",
        "reset", "reset", RateFrame + "140000000000003514 4E564D58460400004604 4E564D58580000005800 {'ok':true}",
        "one bad value stops all",
            "{\"rate\":10,\"constellation\":\"galileo\",\"id\":\"b\"}",
            "{'id':'b','ok':false,'error':'invalid','message':'constellation must be both, gps or glonass'}",
        "a wrong rate", "rate 5", "{'ok':false,'error':'invalid','message':'rate must be 1, 10 or 20'}",
        "a decimal comma",
            "interval 0,5",
            "{'ok':false,'error':'invalid','message':'interval must be 0 to 86400 seconds'}",
        "an echoed id stays text", "{\"id\":\"a\\\"\\n\\\\\",\"interval\":0}", "{'id':'a\\'\\u000a\\\\','ok':true}",
        "a wrong checksum",
            "4E564D58 56 000000 5601",
            "{'ok':false,'error':'invalid','message':'the checksum of the frame is wrong'}",
        "an undocumented frame",
            "4E564D58 5A 000000 5A00",
            "{'ok':false,'error':'invalid','message':'the id of the frame must be 5, V, F, Q, M or X'}",
        "desired settings are saved", "{\"revision\":7,\"time-limit\":100}",
        "{'version':1,'desired':'{\\'revision\\':7,\\'time-limit\\':100}'}",
        "bad ones are rejected", "{\"revision\":8,\"rate\":5}",
        "{'id':'desired','ok':false,'error':'invalid','message':'rate must be 1, 10 or 20','revision':8}",
        "white space is no command", " \n", "",
    };

    /// <summary>The host clock's error in ns, and the payloads of time and time/stats after three pairs.</summary>
    public static readonly string[] Pulses =
    {
        "250 ms ahead", "250000001", PulseTime + "'1797848132250000001','ppsOffsetNs':250000001" + PulseTail
            + "250000001,'maxNs':250000001,'meanNs':250000001,'rmsNs':250000001" + Setup,
        "3.7 s behind", "-3700000000", PulseTime + "'1797848128300000000','ppsOffsetNs':-3700000000" + PulseTail
            + "-3700000000,'maxNs':-3700000000,'meanNs':-3700000000,'rmsNs':3700000000" + Setup,
        "booted in 1970",
            "-1797848099999999877",
            PulseTime + "'32000000123','ppsOffsetNs':-1797848099999999877" + PulseTail
                + "-1797848099999999877,'maxNs':-1797848099999999877,'meanNs':-1797848099999999877,"
                + "'rmsNs':1797848099999999877" + Setup,
        "booted in 2060",
            "1050000000000000007",
            PulseTime + "'2847848132000000007','ppsOffsetNs':1050000000000000007" + PulseTail
                + "1050000000000000007,'maxNs':1050000000000000007,'meanNs':1050000000000000007,"
                + "'rmsNs':1050000000000000007" + Setup,
    };

    private const string PulseTime =
        "{'time':'2026-12-21T10:15:32.000Z','week':2450,'tow':123350,'leap':18,'ppsEdge':";
    private const string Setup = ",'version':'0.4.0','ppsSource':'gpio','ppsDelayNs':0}";
    private const string PulseTail = ",'ppsJitterNs':0,'ppsSource':'gpio'}"
        + "{'time':'2026-12-21T10:15:00.000Z','seconds':33,'paired':1,'minNs':";
}
