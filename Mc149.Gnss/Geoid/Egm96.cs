using System.Buffers.Binary;

namespace Mc149.Gnss.Geoid;

/// <summary>
/// Sea level, from the table that make-table.py describes. It is read where it lies in the program's file.
/// </summary>
public static unsafe class Egm96
{
    private const long CellNanodegrees = 750_000_000;
    private const int Rows = 241;
    private const int Columns = 480;

    private static readonly byte* Table = AddressOf("egm96.bin");

    /// <summary>The geoid's height above the ellipsoid.</summary>
    public static long SeparationMm(long latitudeNanodegrees, long longitudeNanodegrees)
    {
        long fromSouthPoleNanodegrees = Math.Clamp(latitudeNanodegrees + 90_000_000_000, 0, 180_000_000_000);
        long fromAntimeridianNanodegrees = Math.Max(0, longitudeNanodegrees + 180_000_000_000);
        (long row, double northShare) = CellOf(fromSouthPoleNanodegrees);
        (long column, double eastShare) = CellOf(fromAntimeridianNanodegrees);
        double AlongRow(long at) => double.Lerp(Centimetres(at, column), Centimetres(at, column + 1), eastShare);

        long nextRow = Math.Min(row + 1, Rows - 1);
        double centimetres = double.Lerp(AlongRow(row), AlongRow(nextRow), northShare);
        return 10 * (long)Math.Round(centimetres);
    }

    private static byte* AddressOf(string resource)
    {
        var stream = (UnmanagedMemoryStream)typeof(Egm96).Assembly.GetManifestResourceStream(resource)!;
        return stream.PositionPointer;
    }

    private static (long Index, double ShareAcross) CellOf(long nanodegrees)
    {
        (long index, long restNanodegrees) = Math.DivRem(nanodegrees, CellNanodegrees);
        return (index, (double)restNanodegrees / CellNanodegrees);
    }

    private static short Centimetres(long row, long column)
    {
        long index = (row * Columns) + (column % Columns);
        var bytes = new ReadOnlySpan<byte>(Table + (index * sizeof(short)), sizeof(short));
        return BinaryPrimitives.ReadInt16LittleEndian(bytes);
    }
}
