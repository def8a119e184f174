using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Telemetry;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Gateway.Tests.Core;

public class PortabilityTests
{
    [Fact]
    public void The_core_has_no_generics_and_no_rectangular_arrays()
    {
        // Either compiles against nanoFramework, and then crashes its interpreter.
        // Each use leaves a row in one of these tables.
        using var file = new PEReader(File.OpenRead(typeof(GatewayCore).Assembly.Location));
        MetadataReader metadata = file.GetMetadataReader();
        const BindingFlags Every =
            BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;
        IEnumerable<FieldInfo> fields =
            typeof(GatewayCore).Assembly.GetTypes().SelectMany(type => type.GetFields(Every));

        Assert.Equal(0, metadata.GetTableRowCount(TableIndex.GenericParam));
        Assert.Equal(0, metadata.GetTableRowCount(TableIndex.MethodSpec));
        Assert.DoesNotContain(metadata.TypeReferences, IsGeneric);
        Assert.DoesNotContain(Enumerable.Range(1, metadata.GetTableRowCount(TableIndex.TypeSpec)), IsRectangular);
        Assert.DoesNotContain(fields, field => field.FieldType.IsVariableBoundArray);

        bool IsGeneric(TypeReferenceHandle handle) =>
            metadata.GetString(metadata.GetTypeReference(handle).Name).Contains('`', StringComparison.Ordinal);

        bool IsRectangular(int row)
        {
            TypeSpecification type = metadata.GetTypeSpecification(MetadataTokens.TypeSpecificationHandle(row));
            return metadata.GetBlobBytes(type.Signature)[0] == (byte)SignatureTypeCode.Array;
        }
    }

    [Fact]
    public void Every_alarm_has_a_bit_of_its_own() =>
        Assert.Equal(Alarm.All.Length, Alarm.All.Select(alarm => alarm.Bit).Distinct().Count());

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 0)]
    [InlineData(false, 10_000)]
    public void From_bytes_to_payloads_nothing_is_allocated(bool nmea, int toleranceMm)
    {
        var host = new CountingHost();
        var options = new GatewayOptions { HasPulse = true, ToleranceMm = toleranceMm, OnEvent = (_, _) => { } };
        var core = new GatewayCore(host, options, 0);
        byte[] Epoch(int second) => nmea ? Wire.Nmea(second) : Wire.Nvmx(Wire.At(second, withSky: true));
        byte[][] epochs = [.. Enumerable.Range(0, 120).Select(Epoch)];
        core.PortOpened(0);
        Play(0, 40);
        Array.Clear(host.Counts);

        long before = GC.GetAllocatedBytesForCurrentThread();
        Play(40, 120);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.Equal(0, allocated);
        Assert.InRange(host.Counts[(int)Topic.Position], toleranceMm > 0 ? 3 : 80, toleranceMm > 0 ? 20 : 80);
        Assert.Equal([80, 16], [host.Counts[(int)Topic.Time], host.Counts[(int)Topic.Sky]]);
        Assert.InRange(host.Counts[(int)Topic.Health], 7, 20);

        void Play(int from, int to)
        {
            for (int second = from; second < to; second++)
            {
                long nowNs = second * 1_000_000_000L;
                core.Edge(CoreRig.StartUnixNs + nowNs, nowNs, "gpio");
                core.Receive(epochs[second], 0, epochs[second].Length, nowNs + 50_000_000);
                core.Tick(nowNs + 550_000_000);
            }
        }
    }

    [Fact]
    public void Decoding_with_every_rule_on_allocates_nothing()
    {
        static Scene SceneAt(int second) => Wire.At(second, withSky: true).Under(second > 150 ? Attack.Spoof : 0);
        byte[] bytes = Wire.Join(Enumerable.Range(0, 200).Select(second => Wire.Nmea(SceneAt(second))));
        int suspect = 0;
        var site = new Site(55_806_400_000, 37_541_800_000, 5_000_000);
        var options = new DecoderOptions { Site = site, OnEvent = (_, _) => { } };
        var decoder = new CaptureDecoder((epoch, _, _) => suspect += epoch.Fix == Fix.Suspect ? 1 : 0, null, options);
        var framer = new Framer(decoder);
        framer.Feed(bytes, 0, bytes.Length / 2);

        long before = GC.GetAllocatedBytesForCurrentThread();
        framer.Feed(bytes, bytes.Length / 2, bytes.Length / 2);

        Assert.Equal((0, 48), (GC.GetAllocatedBytesForCurrentThread() - before, suspect));
    }

    internal sealed class CountingHost : IGatewayHost
    {
        public int[] Counts { get; } = new int[4];

        public void Publish(Topic topic, byte[] json, int count, bool retain) => Counts[(int)topic]++;

        public void WriteToModule(byte[] bytes, int count)
        {
        }

        public void Reply(byte[] json, int count, object? replyTo) => Assert.Fail("No command was sent.");

        public void SaveSettings(byte[] json, int count) => Assert.Fail("No command was sent.");

        public void OnClockSample(long edgeUnixNs, long offsetNs)
        {
        }

        public void ReadStatus(HostStatus status)
        {
        }
    }
}
