using System.Globalization;
using CsCheck;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Text;
using Calendar = Mc149.Protocol.Portable.Numbers.Calendar;

namespace Mc149.Gateway.Tests.Core.Numbers;

public class NumberTests
{
    private static readonly Gen<(long, int)> Decimals = Gen.Select(Gen.Long[-999_999_999, 999_999_999], Gen.Int[0, 9]);

    [Fact]
    public void Every_day_until_2200_agrees_with_the_runtime()
    {
        for (int day = 0; day < 84_000; day++)
        {
            DateTime date = DateTime.UnixEpoch.AddDays(day);
            Assert.Equal((date.Year * 10_000) + (date.Month * 100) + date.Day, Calendar.Date(day));
            Assert.Equal(day, Calendar.Day(date.Year, date.Month, date.Day));
        }
    }

    [Fact]
    public void A_number_is_written_and_read_as_decimal_does_it() => Property.Holds(Decimals, 5000, sample =>
    {
        (long value, int decimals) = sample;
        var json = new JsonWriter();
        json.Digits(value, decimals);

        decimal exact = value / (decimal)Math.Pow(10, decimals);
        string written = Encoding.ASCII.GetString(json.Bytes, 0, json.Length);
        Assert.Equal(exact.ToString("0.#########", CultureInfo.InvariantCulture), written);
        Assert.Equal(value, Scaled.Parse(json.Bytes, 0, json.Length, decimals));
    });

    [Fact]
    public void A_square_root_is_the_nearest() => Property.Holds(Gen.Long[0, 1L << 50], 5000, value =>
        Assert.Equal((long)Math.Round(Math.Sqrt(value)), Scaled.Sqrt(value)));

    [Theory]
    [InlineData("")]
    [InlineData(".")]
    [InlineData("-")]
    [InlineData("1.2.3")]
    [InlineData("1e3")]
    [InlineData("12345678901234567890")]
    public void Rubbish_is_unknown_not_zero(string text) =>
        Assert.Equal(Scaled.Unknown, Scaled.Parse(Encoding.ASCII.GetBytes(text), 0, text.Length, 3));
}
