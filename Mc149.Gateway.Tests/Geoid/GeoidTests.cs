using System.Buffers.Binary;
using Mc149.Gateway.Local.Nmea;
using Mc149.Gnss.Geoid;

namespace Mc149.Gateway.Tests.Geoid;

public class GeoidTests
{
    private const string FullGrid = "/usr/share/proj/egm96_15.gtx";

    [Fact]
    public void The_table_is_within_its_stated_error_of_the_full_grid()
    {
        Assert.SkipUnless(File.Exists(FullGrid) || Needs.IsCi, "proj-data is not installed");
        byte[] grid = File.ReadAllBytes(FullGrid);
        const int HeaderBytes = 40, Rows = 721, Columns = 1440;
        double[] errors = [.. Enumerable.Range(0, Rows * Columns).Select(i =>
            (Egm96.SeparationMm(((i / Columns) - 360) * 250_000_000L, ((i % Columns) - 720) * 250_000_000L) / 1000.0)
            - BinaryPrimitives.ReadSingleBigEndian(grid.AsSpan(HeaderBytes + (4 * i))))];

        Assert.InRange(Math.Sqrt(errors.Average(error => error * error)), 0, 0.3);
        Assert.InRange(errors.Max(Math.Abs), 0, 6.75);
    }

    // Test points that NGA publishes with the model.
    [Theory]
    [InlineData(38.628155, -90.220845, -31.628)]
    [InlineData(-14.621217, -54.978886, -2.969)]
    [InlineData(46.874319, 102.448729, -43.575)]
    [InlineData(-23.617446, 133.874712, 15.871)]
    public void It_agrees_with_the_models_makers(double latitude, double longitude, double metres) =>
        Assert.Equal(metres, Egm96.SeparationMm((long)(latitude * 1e9), (long)(longitude * 1e9)) / 1000.0, 1.0);

    [Fact]
    public void NVMX_gains_a_height_above_the_sea_and_NMEA_keeps_its_own()
    {
        JsonNode tokyo = Child.RunGateway("decode", Needs.Capture("nvmx/tokyo.nvmx")).Json[0];
        byte[] gga = NmeaLine.Of("GPGGA,101501.00,4712.3456,N,00833.2100,E,1,08,1.0,500.0,M,10.0,M,,");

        Assert.InRange(tokyo.Number("altHAE") - tokyo.Number("altMSL"), 36, 41);
        Assert.Equal(500, Wire.Positions(gga)[0].Number("altMSL"));
    }
}
