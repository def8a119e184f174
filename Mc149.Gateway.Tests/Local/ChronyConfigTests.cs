using Mc149.Gateway.Local;

namespace Mc149.Gateway.Tests.Local;

public class ChronyConfigTests : Scratch
{
    [Theory]
    [InlineData("/run/mc149.sock", "LeapSecList TABLE", true)]
    [InlineData("/run/mc149.sock", "# leapsectz right/UTC", false)]
    [InlineData("/run/mc149.sock", "leapsectz right/Nowhere", false)]
    [InlineData("/run/other.sock", "leapseclist TABLE", null)]
    public void Chrony_needs_a_table_of_leap_seconds_in_the_settings_that_name_our_socket(
        string socket, string line, bool? verdict)
    {
        Write("conf.d/mc149.conf", $"refclock SOCK {socket} refid MC14\ninclude {Folder}/chrony.*");
        line = line.Replace("TABLE", Write("leap-seconds.list", ""), StringComparison.Ordinal);
        string path = Write("chrony.conf", $"confdir {PathOf("conf.d")}\r\n\t{line}\n");

        Assert.Equal(verdict, ChronyConfig.JudgeLeapSeconds("/run/mc149.sock", path).KnowsLeaps);
    }
}
