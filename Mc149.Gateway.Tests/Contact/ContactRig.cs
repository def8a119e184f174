using Mc149.Gateway.Simulator;
using Mc149.Gnss.Geometry;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Gateway.Tests.Contact;

/// <summary>The base of tests in which a core meets a new module, on a made-up clock.</summary>
public abstract class ContactRig
{
    internal static readonly Func<byte[], byte[]> InUtc =
        bytes => WireField.Change(bytes, "x.towMs h.towMs", ms => ms - 18_000);

    internal SimulatedModule Module { get; } = new(Route.Default, 7);

    internal static CoreRig Start(
        string? known = null, string settings = "", bool hasPulse = false, bool hasHostClock = false)
    {
        var values = new SettingValues(CoreSettings.Table);
        foreach (string setting in settings.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            string[] pair = setting.Split('=', 2);
            Setting row = CoreSettings.Table.Find(pair[0], SettingUse.Config)!;
            values.Put(row, row.Parse(pair[1]));
        }

        Assert.True(CoreSettings.TryFoldSentences(values));
        var options = new GatewayOptions(values) { HasPulse = hasPulse, AwaitsModule = true };
        var gateway = new CoreRig(options, resume: core => core.KnownModule = known);
        long startUnixMs = new DateTimeOffset(Wire.Start).ToUnixTimeMilliseconds();
        options.HostTime = hasHostClock ? () => startUnixMs + (long)(1000 * gateway.Now) : null;
        return gateway;
    }

    /// <summary>There are positions, and each is where the route is at its time.</summary>
    internal static void AssertAreTrue(IEnumerable<JsonNode> positions)
    {
        Assert.NotEmpty(positions);
        Assert.All(positions, AssertIsTrue);
    }

    /// <summary>
    /// The module only answers, and switches at once. Each second's bytes are given by its number and the protocol.
    /// </summary>
    internal void Play(
        CoreRig gateway,
        int seconds,
        Func<int, bool, byte[]> bytesOf,
        double lagSeconds = 0.05,
        Action<int, char>? onCommand = null)
    {
        for (int second = 1; second < seconds; second++)
        {
            gateway.Receive(bytesOf(second, Module.Mask == Sentences.None), second + lagSeconds);
            gateway.TakeAnswersOf(Module, id => onCommand?.Invoke(second, id));
        }
    }

    private static void AssertIsTrue(JsonNode position)
    {
        double seconds = (position["time"]!.GetValue<DateTime>() - Wire.Start).TotalSeconds;
        Scene truth = Wire.At(seconds);
        var place = new LocalFrame(position.Number("lat"), position.Number("lon"), position.Number("altHAE"));
        Assert.InRange(seconds, 0, 180);
        var truePlace = new LocalFrame(truth.LatitudeDegrees, truth.LongitudeDegrees, truth.HeightMetres);
        Assert.InRange((place.Origin - truePlace.Origin).Length, 0, 0.2);
        Assert.Equal(truth.SpeedMetresPerSecond, position.Number("speed"), 0.1);
    }
}
