using Mc149.Gateway.Nano.Logic;
using Mc149.Gateway.Nano.Tests.Shared;
using nanoFramework.TestFramework;

namespace Mc149.Gateway.Nano.Tests;

/// <summary>The vectors of the xUnit tests, on nanoCLR. Its launcher passes no instance, so the methods are static.</summary>
[TestClass]
public class CoreTests
{
    private delegate string Runner(string input);

    [TestMethod]
    public static void Positions_are_right() => Check(Vectors.Positions, VectorRunner.Positions);

    [TestMethod]
    public static void Skies_are_right() => Check(Vectors.Skies, VectorRunner.Skies);

    [TestMethod]
    public static void Commands_give_their_frames_and_reply() => Check(Vectors.Commands, VectorRunner.Command);

    [TestMethod]
    public static void The_offset_is_right_to_the_nanosecond() => Check(Vectors.Pulses, VectorRunner.Pulse);

    [TestMethod]
    public static void The_config_file_reads_with_this_runtimes_strings()
    {
        var config = new FirmwareConfig("\uFEFFMast seven\r\nBroker = mqtts://me@broker.lan:8884/\r\nID = \"мачта\"\r\npps_pin = 4 # XW1\r\nweek-floor = 2030-01-01");

        Assert.AreEqual("me broker.lan 8884 мачта 4 21915", config.User + " " + config.BrokerHost + " " + config.BrokerPort + " " + config["id"] + " " + config.PulsePin + " " + config.CoreOptions("0").WeekFloorUnixDay);
    }

    private static void Check(string[] rows, Runner run)
    {
        for (int i = 0; i < rows.Length; i += 3)
        {
            Assert.AreEqual(rows[i + 2], run(rows[i + 1]), rows[i]);
        }
    }
}
