using System.Collections.Concurrent;
using Mc149.Gateway.Nano.Tests.Shared;

namespace Mc149.Gateway.Tests.Nano;

/// <summary>One story of the firmware with its real threads, judged alike on .NET and on the real nanoCLR.</summary>
public class WholeFirmwareTests : Scratch
{
    private const int FreeHeapBytes = 100 * 1024;

    [Fact]
    public void On_NET()
    {
        var lines = new ConcurrentQueue<string>();

        new FirmwareStory(() => FreeHeapBytes, lines.Enqueue).Tell();

        Judge([.. lines]);
    }

    [Fact]
    public void On_the_interpreter_with_a_small_heap()
    {
        string program = Write("Program.cs", $$"""
            using System;
            using Mc149.Gateway.Nano.Tests.Shared;
            using Heap = nanoFramework.Runtime.Native.GC;
            static class Program
            {
                static object[] ballast;

                static void Main() => new FirmwareStory(Squeeze, Console.WriteLine).Tell();

                // The first boot finds the heap nearly full. The second has all of it.
                static int Squeeze()
                {
                    if (ballast != null)
                    {
                        ballast = null;
                        return (int)Heap.Run(true);
                    }

                    // In small pieces, since the free heap is not all in one.
                    while ((int)Heap.Run(true) > {{FreeHeapBytes}})
                    {
                        ballast = new object[] { ballast, new byte[2000] };
                    }

                    return (int)Heap.Run(true);
                }
            }
            """);
        var tools = new Toolchain(PathOf(""));
        tools.Compile("Story", "exe", [program, .. Toolchain.FirmwareSources], Toolchain.Native);

        Judge(tools.Interpret(Toolchain.Native, "Story"));
    }

    private static JsonNode[] On(string[] lines, string topic) =>
    [
        .. lines.Where(line => line.StartsWith($"mc149/a/{topic} ", StringComparison.Ordinal))
            .Select(line => JsonNode.Parse(line[line.IndexOf(' ', StringComparison.Ordinal)..])!),
    ];

    private static int SecondOf(JsonNode position) =>
        (int)(TimeSpan.Parse(position.Text("time")![11..19], null) - TimeSpan.FromHours(10)).TotalSeconds;

    private static void Judge(string[] lines)
    {
        Assert.True(lines.Count(line => line == "log the power is cut") == 2, string.Join('\n', lines.TakeLast(9)));
        JsonNode beforeCut = On(lines, "health").Last(health => health.Text("run") == "run0");
        JsonNode afterCut = On(lines, "health")[^1];

        // The outage is longer than the backlog that fits, so its first positions are dropped and counted.
        int dropped = (int)beforeCut.Number("dropped");
        IEnumerable<int> lost = Enumerable.Range(FirmwareStory.OutageStartSecond, dropped);
        JsonNode[] positions = [.. On(lines, "position"), .. On(lines, "position/backlog")];
        Assert.InRange(dropped, 1, 300);
        Assert.Equal(
            Enumerable.Range(0, FirmwareStory.EndSecond).Except(lost), positions.Select(SecondOf).Distinct().Order());
        Assert.Equal(8, On(lines, "time/stats").Length);
        JsonNode[] overflow = [.. On(lines, "event").Where(told => told.Text("alarm") == "spool-full")];
        Assert.Equal(["raised", "cleared"], overflow.Texts("event"));

        JsonNode[] replies = On(lines, "reply");
        Assert.Equal(["raim", "fleet-desired", "fleet-desired"], replies.Texts("id"));
        Assert.Equal(["true", "false", "true"], replies.Texts("ok"));
        Assert.EndsWith(": trips, zones", replies[2].Text("message"), StringComparison.Ordinal);

        // What the command and the document set is back after the power cut, though the broker has forgotten it.
        Assert.Contains(lines, line => line.StartsWith("commands ", StringComparison.Ordinal) && line.Contains('Q'));
        foreach (JsonNode health in new[] { beforeCut, afterCut })
        {
            Assert.Equal(["ok", "7", "locked"], "state fleetRevision pps".Split(' ').Select(health.Text));
        }
    }
}
