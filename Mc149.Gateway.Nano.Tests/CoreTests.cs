using System;
using Mc149.Gateway.Nano.Logic;
using Mc149.Gateway.Nano.Tests.Shared;
using Mc149.Protocol.Portable;
using nanoFramework.TestFramework;

namespace Mc149.Gateway.Nano.Tests;

/// <summary>The vectors of the xUnit tests, on nanoCLR. Its launcher can call only static methods.</summary>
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
        var config = new FirmwareConfig(
            "\uFEFFMast seven\r\nBroker = mqtts://me@broker.lan:8884/\r\nID = \"мачта\"\r\npps_pin = 4 # XW1\r\n"
            + "week-floor = 2030-01-01\r\ntopic-root = a/b\r\ntolerance = 2.5\r\nsite = -33.5, 70.25\r\nMetered");
        GatewayOptions options = config.CoreOptions("0");

        Assert.AreEqual("me broker.lan 8884", config.User + " " + config.Broker.Host + " " + config.Broker.Port);
        Assert.AreEqual("a/b/мачта 4", config.Topics.Root + " " + config.PulsePin);
        Assert.AreEqual("21915 2500", options.WeekFloorUnixDay + " " + options.ToleranceMm);
        Assert.IsTrue(options.IsMetered && options.Site != null);
    }

    [TestMethod]
    public static void A_failure_is_told_with_its_type_and_cause()
    {
        var failure = new InvalidOperationException("no link", new ArgumentException(""));

        Assert.AreEqual("no link (InvalidOperationException), from ArgumentException", FailureText.Describe(failure));
    }

    private static void Check(string[] rows, Runner run)
    {
        for (int i = 0; i < rows.Length; i += 3)
        {
            Assert.AreEqual(rows[i + 2], run(rows[i + 1]), rows[i]);
        }
    }
}
