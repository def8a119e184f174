using System.CommandLine;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Cli.Commands;

if (!OperatingSystem.IsLinux())
{
    Console.Error.WriteLine("mc149: this program needs Linux. Run it in a virtual machine or under WSL.");
    return 1;
}

Libc.SurviveFileSizeLimit();
var root = new RootCommand("A field gateway for the MC149.05 GPS + GLONASS receiver.")
{
    RunCommand.Create(),
    DemoCommand.Create(),
    DashboardCommand.Create(),
    DecodeCommand.Create(),
    SimulateCommand.Create(),
    SendCommand.Create(),
    ListCommand.Create(),
    DesireCommand.Create(),
    RetireCommand.Create(),
    BackupCommand.Create(),
    DoctorCommand.Create(),
    VerifyCommand.Create(),
    RinexCommand.Create(),
    StabilityCommand.Create(),
};

// An argument that starts with @ is a value, not the name of a file of arguments.
ParseResult parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
try
{
    if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
    {
        string command = parsed.CommandResult.Command == root ? "" : parsed.CommandResult.Command.Name + " ";

        // Neither a URL nor what follows an unknown flag is repeated: it may hold a secret.
        string problem = parsed.UnmatchedTokens.ToArray() switch
        {
            [['-', ..] flag, ..] => $"unknown flag '{flag.Split('=')[0]}'.",
            var words when words.Any(word => word.Contains("://", StringComparison.Ordinal)) =>
                "a URL stands without its flag, or the flag before it lacks a value.",
            [string word, ..] when command == "" => $"unknown command '{word}'.",
            _ => string.Join(' ', parsed.Errors.Select(error => error.Message).Distinct()),
        };
        throw new UsageException($"{problem} See mc149 {command}--help.");
    }

    return parsed.Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
}
catch (SessionEndedException ended)
{
    return Failures.Report(new FailureException($"the broker was lost: {ended.Message.TrimEnd('.')}."));
}
catch (Exception failure)
{
    return Failures.Report(failure);
}
