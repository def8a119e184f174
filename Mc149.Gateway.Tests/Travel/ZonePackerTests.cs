using System.IO.Compression;
using Mc149.Gateway.Broker.Zones;
using Mc149.Gateway.Platform;
using Mc149.Gateway.Service.Travel;
using NetTopologySuite.Geometries;

namespace Mc149.Gateway.Tests.Travel;

public class ZonePackerTests
{
    private const string Odd = """
        {"features":[
          {"properties":{"name":"\"Двор\" <1>","speed-limit":30},"geometry":{"type":"MultiPolygon","coordinates":[
            [[[179,0],[-179,0],[-179,2],[179,2]],[[179.5,1],[179.6,1],[179.6,1.1]]],[[[10,0],[12,0],[11,2]]]]}},
          {"properties":{"name":"a","radius":12.5},"geometry":{"type":"MultiPoint","coordinates":[[1,2],[-180,-90]]}},
          {"properties":{"name":"a","radius":99},"geometry":{"type":"Point","coordinates":[3,4]}},
          {"properties":{"name":"band"},"geometry":{"type":"Polygon",
            "coordinates":[[[-180,0],[180,0],[180,2],[-180,2]]]}}]}
        """;

    [Fact]
    public void Every_kind_of_zone_is_the_same_after_its_journey_in_a_set_or_inline()
    {
        ZoneMap map = ZoneReader.Read(Odd, "zones");
        string inline = Encoding.UTF8.GetString(ZoneWriter.Write(map, isInSteps: false));

        AssertSame(map, ZonePacker.Unpack(ZonePacker.Pack(map)));
        AssertSame(map, ZoneReader.Read(inline, "zones"));
    }

    [Fact]
    public void The_most_that_a_file_may_hold_makes_a_set_however_badly_it_packs()
    {
        var random = new Random(149);
        string Corner(int _) => $"[{(170 * random.NextDouble()) - 85},{(170 * random.NextDouble()) - 85}]";
        string Feature(int _)
        {
            string name = new([.. Enumerable.Range(0, 100).Select(_ => (char)random.Next(0x4E00, 0x9000))]);
            string ring = string.Join(',', Enumerable.Range(0, 100).Select(Corner));
            string geometry = $$"""{"type":"Polygon","coordinates":[[{{ring}}]]}""";
            return $$"""{"properties":{"name":"{{name}}"},"geometry":{{geometry}} }""";
        }

        string features = string.Join(',', Enumerable.Range(0, 1000).Select(Feature));
        ZoneMap map = ZoneReader.Read($$"""{"features":[{{features}}]}""", "zones");

        byte[] packed = ZonePacker.Pack(map);

        AssertSame(map, ZonePacker.Unpack(packed));
        Assert.Equal(ZoneSetName.Of(packed), ZoneSetName.InSetting(ZoneSetName.Of(packed).Setting));
    }

    [Theory]
    [InlineData("mc149 zones 1\n", " ", 50_000_000, "unpacks to over 4 MiB")]
    [InlineData("mc149 zones 1\n{\"features\":[", "{},", 1001, "has over 1000 zones")]
    [InlineData("mc149 zones 2\n", "", 0, "not of a version")]
    public void A_set_beyond_the_limits_of_a_file_is_refused(string start, string repeated, int times, string cause)
    {
        using var packed = new MemoryStream();
        using (var text = new StreamWriter(new GZipStream(packed, CompressionLevel.Fastest)))
        {
            text.Write(start + new StringBuilder().Insert(0, repeated, times) + "]}");
        }

        var failure = Assert.Throws<FailureException>(() => ZonePacker.Unpack(packed.ToArray()));

        Assert.Contains(cause, failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Damage_is_refused_in_words() => Property.Holds(200, random =>
    {
        byte[] packed = ZonePacker.Pack(ZoneReader.Read(Odd, "zones"));
        random.NextBytes(packed.AsSpan(random.Next(packed.Length - 30), 20));

        Assert.Throws<FailureException>(() => ZonePacker.Unpack(packed));
    });

    private static void AssertSame(ZoneMap expected, ZoneMap actual)
    {
        static object Traits(ZonePart part) => (part.Zone, part.RadiusMetres, part.Rings.Sum(ring => ring.Length));
        Assert.Equal(expected.Parts.Select(Traits), actual.Parts.Select(Traits));

        static Coordinate[] Corners(ZoneMap map) => [.. map.Parts.SelectMany(part => part.Rings.SelectMany(r => r))];
        double worstDegrees = Corners(expected).Zip(Corners(actual), (one, other) => one.Distance(other)).Max();
        Assert.InRange(worstDegrees * 111_320, 0, 0.01);
    }
}
