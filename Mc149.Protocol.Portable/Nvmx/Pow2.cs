namespace Mc149.Protocol.Portable.Nvmx;

/// <summary>The binary scale factors of the manual's tables.</summary>
internal static class Pow2
{
    public const double Minus3 = 1.0 / (1L << 3);
    public const double Minus4 = 1.0 / (1L << 4);
    public const double Minus5 = 1.0 / (1L << 5);
    public const double Minus8 = 1.0 / (1L << 8);
    public const double Minus10 = 1.0 / (1L << 10);
    public const double Minus11 = 1.0 / (1L << 11);
    public const double Minus12 = 1.0 / (1L << 12);
    public const double Minus19 = 1.0 / (1L << 19);
    public const double Minus20 = 1.0 / (1L << 20);
    public const double Minus29 = 1.0 / (1L << 29);
    public const double Minus30 = 1.0 / (1L << 30);
    public const double Minus31 = 1.0 / (1L << 31);
    public const double Minus33 = 1.0 / (1L << 33);
    public const double Minus40 = 1.0 / (1L << 40);
    public const double Minus43 = 1.0 / (1L << 43);
    public const double Minus55 = 1.0 / (1L << 55);
}
