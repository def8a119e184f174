using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Rtk;

/// <summary>What one run of rtkrcv is for. It begins anew with each change, since its ambiguities then fail.</summary>
/// <param name="BasePlace">As the base gives it.</param>
/// <param name="IsSameMake">See <see cref="Gnss.Rtcm.BaseStation.IsSameMake"/>.</param>
/// <param name="HostWeeksAhead">
/// RTCM's observations have no week, so rtkrcv takes the one nearest to the host's clock, which may be years out.
/// Ephemerides must go to it in that week, and its solutions come in it.
/// </param>
internal sealed record SolverSettings(Vector3d BasePlace, bool IsSameMake, int HostWeeksAhead)
{
    public const int OldestCorrectionSeconds = 30;

    public const string RoverPipe = "rover";
    public const string BasePipe = "base";
    public const string SolutionPipe = "solution";

    // It takes a named pipe for a serial port, whose name it puts after /dev/. So it opens no socket at all.
    private const string Here = "../proc/self/cwd/";

    /// <summary>The file of options. docs/centimetres.md says how those for the solution were chosen.</summary>
    public string Text => $"""
        inpstr1-type=serial
        inpstr1-path={Here}{RoverPipe}
        inpstr1-format=rtcm3
        inpstr2-type=serial
        inpstr2-path={Here}{BasePipe}
        inpstr2-format=rtcm3
        outstr1-type=serial
        outstr1-path={Here}{SolutionPipe}
        outstr1-format=llh
        misc-svrcycle=5
        misc-navmsgsel=rover
        out-outhead=off
        out-outsingle=on
        out-timesys=gpst
        out-timeform=tow
        out-timendec=3
        ant2-postype=rtcm
        pos1-posmode=kinematic
        pos1-frequency=l1
        pos1-navsys=5
        pos1-elmask=13
        pos1-tropopt=saas
        pos2-maxage={OldestCorrectionSeconds}
        pos2-armode=continuous
        pos2-gloarmode={(IsSameMake ? "on" : "off")}
        pos2-arlockcnt=10
        stats-eratio1=300

        """;
}
