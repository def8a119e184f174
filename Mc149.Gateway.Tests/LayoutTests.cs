using System.Text.RegularExpressions;

namespace Mc149.Gateway.Tests;

/// <summary>The rules of docs/architecture.md about where things are.</summary>
public class LayoutTests
{
    private const string CoreFolders =
        "Frameworks Numbers Text Framing Nmea Nvmx Faults Settings Navigation Trust Timing Control Contact Pacing "
        + "Telemetry";

    private const string HostFolders = "Platform Receiver Broker Local Rtk Files Simulator Service Dashboard Cli";

    [Theory]
    [InlineData("Mc149.Protocol.Portable", CoreFolders)]
    [InlineData("Mc149.Gateway", HostFolders)]
    public void Each_folder_uses_only_those_before_it(string project, string order)
    {
        string[] folders = order.Split(' ');
        var uses = new Regex($@"\b{Regex.Escape(project)}\.(\w+)");
        foreach (string path in SourcesOf(project))
        {
            if (Path.GetRelativePath(Path.Combine(Needs.Root, project), path).Split('/') is [string folder, _, ..])
            {
                Assert.Contains(folder, folders);
                string[] allowed = folders[..(Array.IndexOf(folders, folder) + 1)];
                IEnumerable<string> used = uses.Matches(File.ReadAllText(path)).Select(use => use.Groups[1].Value);
                Assert.Empty(used.Except(allowed).Select(later => $"{path} uses {later}"));
            }
        }
    }

    [Fact]
    public void No_two_types_share_a_name()
    {
        var declaration = new Regex(
            @"(?m)^ *(?:public|internal|private) (?:\w+ )*?(?:record struct|class|record|struct|enum|interface) (\w+)");
        string[] projects = ["Mc149.Protocol.Portable", "Mc149.Gnss", "Mc149.Gateway", "Mc149.Gateway.Nano"];
        IEnumerable<string> names = projects.SelectMany(SourcesOf)
            .SelectMany(path => declaration.Matches(File.ReadAllText(path)).Select(type => type.Groups[1].Value));

        Assert.Empty(names.CountBy(name => name).Where(name => name.Value > 1).Select(name => name.Key));
    }

    [Fact]
    public void The_GNSS_library_does_no_IO() => Assert.DoesNotContain(
        SourcesOf("Mc149.Gnss"),
        path => Regex.IsMatch(File.ReadAllText(path), @"\b(File|Directory|Console|Socket|Thread|Environment)\.|Now\b"));

    [Fact]
    public void The_core_has_no_conditional_code() => Assert.DoesNotContain(
        SourcesOf("Mc149.Protocol.Portable"), path => File.ReadAllText(path).Contains("#if", StringComparison.Ordinal));

    [Fact]
    public void No_line_is_too_long_for_a_side_by_side_diff()
    {
        IEnumerable<string> projects = Directory.GetDirectories(Needs.Root, "Mc149.*").Select(Path.GetFileName)!;

        Assert.DoesNotContain(projects.SelectMany(SourcesOf), path => File.ReadLines(path).Any(IsTooLong));

        static bool IsTooLong(string line) => line.Length > 120;
    }

    private static string[] SourcesOf(string project)
    {
        string root = Path.Combine(Needs.Root, project);
        string[] sources =
        [
            .. Directory.EnumerateFiles(root, "*.cs", SearchOption.AllDirectories)
                .Where(path => Path.GetRelativePath(root, path).Split('/')[0] is not ("obj" or "bin")),
        ];
        Assert.NotEmpty(sources);
        return sources;
    }
}
