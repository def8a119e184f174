namespace Mc149.Gateway.Benchmarks;

internal static class Entry
{
    private static readonly string[] UsualParts =
        ["files", "checks", "verify", "parsing", "live", "start", "memory", "rtcm", "zones"];

    private static readonly string[] LongParts = ["stability", "card", "soak"];

    private static int Main(string[] arguments)
    {
        if (arguments is ["storms", ..])
        {
            return Storms.Run(arguments[1..]);
        }

        if (arguments is ["data"])
        {
            using var bench = new Lab("");
            new DataPlan(bench).Run();
            return 0;
        }

        if (arguments is ["firmware"])
        {
            using var bench = new Lab("");
            Console.WriteLine(Lab.TableHead);
            new FirmwareWork(bench).Run();
            return 0;
        }

        string[] parts = arguments.Length > 1 ? arguments[1..] : UsualParts;
        if (arguments.Length == 0 || !File.Exists(arguments[0])
            || parts.Except([.. UsualParts, .. LongParts]).Any())
        {
            Console.Error.WriteLine(
                "Usage: PATH/TO/mc149 [PART...]. The parts are " + string.Join(", ", UsualParts)
                    + ", and only if named, " + string.Join(", ", LongParts) + ".");
            Console.Error.WriteLine("   or: storms [DAYS [FIRST-SEED]]\n   or: data\n   or: firmware");
            return 2;
        }

        using var lab = new Lab(Path.GetFullPath(arguments[0]));
        Console.WriteLine(parts is ["soak"] ? "" : Lab.TableHead);
        int exitCode = 0;
        foreach (string part in parts)
        {
            switch (part)
            {
                case "files":
                    FileThroughput.Run(lab);
                    break;
                case "checks":
                    FileThroughput.RunChecks(lab);
                    break;
                case "verify":
                    FileThroughput.RunVerify(lab);
                    break;
                case "stability":
                    FileThroughput.RunStability(lab);
                    break;
                case "rtcm":
                    RtcmLatency.Run(lab);
                    break;
                case "zones":
                    ZoneCost.Run();
                    break;
                case "parsing":
                    ParsingBenchmarks.Run(lab);
                    break;
                case "live":
                    LiveFootprint.MeasureSteadyState(lab);
                    break;
                case "start":
                    LiveFootprint.MeasureStart(lab);
                    break;
                case "memory":
                    new MemoryGrowth(lab).Run();
                    break;
                case "card":
                    new CardWear(lab).Run();
                    break;
                default:
                    using (var soak = new Soak(lab))
                    {
                        exitCode = soak.Run() ? 0 : 1;
                    }

                    break;
            }
        }

        return exitCode;
    }
}
