namespace Mc149.Gateway.Service.Travel;

/// <summary>Reads GeoJSON as editors save it. What is wrong throws a FormatException.</summary>
internal static class GeoJsonMembers
{
    public const string NotDegrees = "is not in degrees; save it as WGS 84 (EPSG:4326), longitude first";

    // WGS 84, and the datums that EPSG's dataset puts within a few metres of it, such as ETRS89, NAD83 and PZ-90.
    private static readonly string[] SameDatums =
    (
        "CRS84 CRS84H CRS83 4326 4979 4269 4283 4490 4937 3824 3889 4023 4046 4075 4081 4130 4133 4148 4151 4152 4163 "
        + "4166 4167 4170 4171 4173 4176 4180 4189 4190 4258 4463 4470 4483 4558 4612 4617 4619 4624 4627 4659 4661 "
        + "4667 4669 4670 4674 4686 4687 4693 4694 4702 4737 4740 4747 4749 4755 4757 4758 4759 4761 4762 4763 4764 "
        + "4765 6318 6668 7683 7844").Split(' ');

    /// <summary>Letter case, hyphens and underscores make no difference, and null is no value.</summary>
    public static JsonElement? Find(JsonElement? json, string key) => Members(json)
        .Where(member => SettingTable.Simplified(member.Name) == key)
        .Select(member => (JsonElement?)member.Value)
        .FirstOrDefault();

    public static IEnumerable<JsonProperty> Members(JsonElement? json) => json is { ValueKind: JsonValueKind.Object }
        ? json.Value.EnumerateObject().Where(member => member.Value.ValueKind != JsonValueKind.Null)
        : [];

    public static void Require(bool holds, string fault)
    {
        if (!holds)
        {
            throw new FormatException(fault);
        }
    }

    /// <summary>Degrees on an older datum look the same, and lie some 100 m off.</summary>
    public static void RequireWgs84(JsonElement root)
    {
        JsonElement? crs = Find(Find(root, "crs"), "properties");
        string code = (Find(crs, "name") ?? Find(crs, "code"))?.ToString().Split(':', '/')[^1] ?? "CRS84";
        if (!SameDatums.Contains(code.Trim().ToUpperInvariant()))
        {
            // EPSG's codes from 4000 to 4999 are in degrees.
            throw new FormatException(code is ['4', _, _, _]
                ? $"is on another datum, EPSG:{code}, which would put its zones up to hundreds of metres off; "
                    + "save it as WGS 84 (EPSG:4326)"
                : NotDegrees);
        }
    }
}
