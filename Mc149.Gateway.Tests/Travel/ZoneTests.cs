using Mc149.Gateway.Platform;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Tests.Travel;

public class ZoneTests
{
    private const string Square = "[[0,0],[4,0],[4,4],[0,4],[0,0]]";

    [Theory]
    [InlineData("Polygon", $"[{Square},[[1,1],[3,1],[3,3],[1,3]]]", 0.5, 2, true)]
    [InlineData("Polygon", $"[{Square},[[1,1],[3,1],[3,3],[1,3]]]", 2, 2, false)]
    [InlineData("MultiPolygon", $"[[{Square}],[[[10,0,5],[12,0,5],[11,2,5]]]]", 11, 1, true)]
    [InlineData("Polygon", "[[[179,0],[-179,0],[-179,2],[179,2]]]", -179.5, 1, true)]
    [InlineData("Polygon", "[[[179,0],[-179,0],[-179,2],[179,2]]]", 0, 1, false)]
    [InlineData("Polygon", "[[[179,0],[181,0],[181,2],[179,2]]]", -179.5, 1, true)]
    [InlineData("Polygon", "[[[-180,0],[180,0],[180,2],[-180,2]]]", 20, 1, true)]
    [InlineData("Polygon", $"[[[-180,-80],[180,-80],[180,80],[-180,80]],{Square}]", 2, 2, false)]
    [InlineData("Polygon", "[[[-180,-80],[180,-80],[180,80],[-180,80]],[[7,1],[8,1],[7,2]]]", 7.1, 1.1, false)]
    [InlineData("Point", "[179.9995,60]", -179.9995, 60, true)]
    [InlineData("Point", "[179.9995,60]", -179.998, 60, false)]
    public void Shapes_hold_what_they_should_also_across_the_date_line(
        string type, string coordinates, double lon, double lat, bool holds)
    {
        ZoneMap map = ZoneReader.Read(
            Collection("""{"NAME":"a","Radius":"100","speed_limit":null}""", type, coordinates), "zones");

        Assert.Equal(holds, map.Holding(new TravelFix(0, lat, lon, 0)).Length > 0);
    }

    [Theory]
    [InlineData("""{"name":"a"}""", "Point", "[1,1]", "feature 1 ('a') is a point without a radius")]
    [InlineData("""{"name":"a","radius":-1}""", "Point", "[1,1]", "('a') has a radius that is no number")]
    [InlineData("""{"name":"a"}""", "LineString", Square, "('a') is no polygon or point, but LineString")]
    [InlineData("""{"name":"a"}""", "Polygon", "[[[690000,5330000]]]", "('a') is not in degrees")]
    [InlineData("""{"name":"a"}""", "Polygon", "[[[0,0],[1,1]]]", "('a') has a ring of fewer than three")]
    [InlineData("""{"name":"a"}""", "Polygon", Square, "('a') has a list or a number where")]
    [InlineData("{", "Point", "[1,1]", "is not JSON, at line 1")]
    public void A_bad_file_is_refused_with_the_feature_and_the_cause(
        string properties, string type, string coordinates, string cause)
    {
        var failure =
            Assert.Throws<FailureException>(() => ZoneReader.Read(Collection(properties, type, coordinates), "zones"));

        Assert.Contains(cause, failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_zones_own_limit_holds_inside_it()
    {
        var van = new Van(new Random(1), 2, -0.02);
        van.Drive(200, 20);
        van.Drive(4, 5);
        var found = new List<TravelEvent>();
        var rules = new TravelRules(found.Add) { LimitMetresPerSecond = 30, StopMs = 180_000 };
        rules.Visits.Map =
            ZoneReader.Read(Collection("""{"name":"town","speed-limit":50}""", "Polygon", $"[{Square}]"), "zones");
        van.Fixes.ForEach(rules.Add);

        Assert.Equal([("enter", "town", null), ("speeding", "town", 89)],
            found.Select(one => (one.Name, one.Zone, one.Seconds)));
    }

    [Fact]
    public void A_feature_without_a_name_goes_by_its_id_a_text_of_its_own_or_its_number()
    {
        string[] properties =
        [
            """{"id":4,"title":"x"}""", """{"kind":"depot","fill":"#f00","ort":"Bonn"}""", """{"kind":"depot"}""", "{}",
        ];
        IEnumerable<string> features = properties.Select(
            one => $$$"""{"properties":{{{one}}},"geometry":{"type":"Polygon","coordinates":[{{{Square}}}]}}""");

        ZoneMap map = ZoneReader.Read($$"""{"features":[{{string.Join(',', features)}}]}""", "zones");

        Assert.Equal(["4", "Bonn", "3", "feature 4"], map.Parts.Select(part => part.Zone.Name));
    }

    [Fact]
    public void What_is_no_zone_is_left_out_and_named_and_the_rest_travels_whole()
    {
        const string Mixed = $$$"""
            {"features":[{"properties":{"name":"road"},"geometry":{"type":"LineString","coordinates":{{{Square}}}}},
            {"properties":{"name":"both","radius":9},"geometry":{"type":"GeometryCollection","geometries":[
              {"type":"Polygon","coordinates":[{{{Square}}}]},{"type":"Point","coordinates":[9,9]}]}}]}
            """;

        ZoneMap map = ZoneReader.Read(Mixed, "zones");

        Assert.Equal("left out of zones: feature 1 ('road') is no polygon or point, but LineString.", map.LeftOut);
        Assert.Equal([null, 9], ZonePacker.Unpack(ZonePacker.Pack(map)).Parts.Select(part => part.RadiusMetres));
    }

    [Theory]
    [InlineData("maxspeed", true)]
    [InlineData("Speed limit", true)]
    [InlineData("speed_limi", true)]
    [InlineData("Speed_Limit", false)]
    [InlineData("floors", false)]
    public void A_limit_under_another_name_is_not_passed_over_in_silence(string key, bool isNamed)
    {
        string file = Collection($$"""{"name":"a","{{key}}":30}""", "Polygon", $"[{Square}]");

        string leftOut = ZoneReader.Read(file, "zones").LeftOut ?? "";

        Assert.Equal(isNamed, leftOut.Contains($"'{key}' of feature 1", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("urn:ogc:def:crs:EPSG::4284", false)]
    [InlineData("EPSG:4277", false)]
    [InlineData("EPSG:4301", false)]
    [InlineData("urn:ogc:def:crs:EPSG::4258", true)]
    [InlineData("urn:ogc:def:crs:OGC:1.3:CRS84", true)]
    public void Degrees_on_an_older_datum_are_refused(string crs, bool isTaken)
    {
        string file = $$$"""{"crs":{"properties":{"name":"{{{crs}}}"}},""" + Circle("a", default, 5)[1..];

        string? problem = ZoneText.Parse(file).Problem;

        Assert.Equal(isTaken ? null : true, problem?.Contains("another datum", StringComparison.Ordinal));
    }

    internal static string Circle(string name, TravelFix centre, double metres) => Collection(
        new JsonObject { ["name"] = name, ["radius"] = metres }.ToJsonString(),
        "Point",
        new JsonArray(centre.Longitude, centre.Latitude).ToJsonString());

    private static string Collection(string properties, string type, string coordinates) =>
        $$"""{"type":"FeatureCollection","features":[{"type":"Feature","properties":{{properties}},"""
        + $$$"""
            "geometry":{"type":"{{{type}}}","coordinates":{{{coordinates}}}}}]}
            """;
}
