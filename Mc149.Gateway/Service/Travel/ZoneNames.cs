using static Mc149.Gateway.Service.Travel.GeoJsonMembers;

namespace Mc149.Gateway.Service.Travel;

/// <summary>Names each feature by its name; or else by its id, another text property, or its number.</summary>
internal static class ZoneNames
{
    public const int Longest = 100;

    // How an editor draws a feature, and what this program reads of it.
    private static readonly string[] NonNameKeys =
        ["stroke", "fill", "marker", "style", "icon", "color", "speedlimit", "radius"];

    private static readonly string[] NameKeys = ["name", "title", "label"];

    public static string[] Of(JsonElement[] features)
    {
        string[] names = Array.ConvertAll(features, feature => TextOf(Find(Find(feature, "properties"), "name")));
        int[] unnamed = [.. Enumerable.Range(0, names.Length).Where(index => names[index] == "")];

        // Features with one name are one zone, which is not for a guess to decide.
        Dictionary<string, int> uses = unnamed.SelectMany(index => Candidates(features[index]).Distinct())
            .Concat(names)
            .CountBy(name => name)
            .ToDictionary();
        foreach (int index in unnamed)
        {
            string number = uses.ContainsKey($"{index + 1}") ? $"feature {index + 1}" : $"{index + 1}";
            names[index] = Candidates(features[index]).FirstOrDefault(name => uses[name] == 1, number);
        }

        return names;
    }

    private static string TextOf(JsonElement? value) => value?.ToString().Trim() ?? "";

    private static IEnumerable<string> Candidates(JsonElement feature)
    {
        JsonElement? properties = Find(feature, "properties");
        IEnumerable<JsonElement?> ids = [Find(properties, "id"), Find(feature, "id")];
        IEnumerable<JsonElement?> texts = Members(properties)
            .Where(member => member.Value.ValueKind == JsonValueKind.String && !Mentions(member, NonNameKeys))
            .OrderBy(member => !Mentions(member, NameKeys))
            .Select(member => (JsonElement?)member.Value);
        return ids.Where(id => id?.ValueKind is JsonValueKind.String or JsonValueKind.Number)
            .Concat(texts)
            .Select(TextOf)
            .Where(name => name.Length is > 0 and <= Longest);
    }

    private static bool Mentions(JsonProperty member, string[] words) =>
        words.Any(SettingTable.Simplified(member.Name).Contains);
}
