using System.Globalization;
using Mc149.Gateway.Nano.Tests.Shared;

namespace Mc149.Gateway.Tests.Core;

public class VectorTests
{
    public static TheoryData<string, string, string> Rows(string table)
    {
        string[] cells = table switch
        {
            "positions" => Vectors.Positions,
            "skies" => Vectors.Skies,
            "commands" => Vectors.Commands,
            _ => Vectors.Pulses,
        };
        return [.. cells.Chunk(3).Select(row => (row[0], row[1], row[2]))];
    }

    [Theory]
    [MemberData(nameof(Rows), "positions")]
    public void Positions_are_right(string name, string input, string expected) =>
        Check(name, expected, VectorRunner.Positions(input));

    [Theory]
    [MemberData(nameof(Rows), "skies")]
    public void Skies_are_right(string name, string input, string expected) =>
        Check(name, expected, VectorRunner.Skies(input));

    [Theory]
    [MemberData(nameof(Rows), "commands")]
    public void Commands_give_their_frames_and_reply(string name, string input, string expected) =>
        Check(name, expected, VectorRunner.Command(input));

    [Theory]
    [MemberData(nameof(Rows), "pulses")]
    public void The_offset_is_right_to_the_nanosecond(string name, string input, string expected) =>
        Check(name, expected, VectorRunner.Pulse(input));

    [Fact]
    public void A_locale_with_its_own_signs_changes_no_byte()
    {
        var odd = (CultureInfo)new CultureInfo("ru-RU").Clone();
        odd.NumberFormat.NumberDecimalSeparator = ",";
        odd.NumberFormat.NegativeSign = "\u2212";
        CultureInfo before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = odd;
        string[] results = [.. Vectors.Positions.Chunk(3).Select(row => VectorRunner.Positions(row[1]))];
        CultureInfo.CurrentCulture = before;

        Assert.Equal(Vectors.Positions.Chunk(3).Select(row => row[2]), results);
    }

    private static void Check(string name, string expected, string actual) =>
        Assert.True(expected == actual, $"{name}\nexpected {expected}\nactual   {actual}");
}
