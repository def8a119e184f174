using System.CommandLine;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Commands;

internal static class BackupCommand
{
    private const string ServiceFolder = "/var/lib/mc149-dashboard";

    public static Command Create() => Subcommand.Create(
        "backup",
        "Copies the dashboard's history whole, also while it runs. Give the --state-dir or --broker that it has.",
        [DashboardCommand.StateDir, Flags.Config, HostSettings.Broker, HostSettings.TopicRoot],
        ("FILE", "One file, for the copy. An earlier one is replaced only once the new one is whole."),
        (settings, words) =>
            words is [[_, ..] file] ? Run(settings, file) : throw new UsageException("give one file."));

    private static int Run(UserSettings settings, string file)
    {
        string[] folders = settings[DashboardCommand.StateDir] == null
            ? [DashboardCommand.HistoryFolder(settings), ServiceFolder]
            : [DashboardCommand.HistoryFolder(settings)];
        string[] found = [.. folders.Distinct().Select(folder => new HistorySettings(folder).Path).Where(File.Exists)];
        string path = found switch
        {
            [string only] => only,
            [] => throw new FailureException("there is no history that this user may read in "
                + $"{string.Join(" or ", folders)}. Give the dashboard's --state-dir, and run as its user."),
            _ => throw new UsageException($"there is {string.Join(", and ", found)}. Choose with --state-dir."),
        };
        BackupSummary copy = HistoryBackup.Copy(path, Path.GetFullPath(file));
        string content = $"{copy.Gateways} gateways and {copy.Positions} positions in {copy.Bytes / 1e6:0.0} MB";
        StandardOutput.Line(Log.OneLine($"{file}: {content}, from {path}"));
        return 0;
    }
}
