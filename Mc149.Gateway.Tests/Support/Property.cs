using CsCheck;

namespace Mc149.Gateway.Tests.Support;

internal static class Property
{
    /// <summary>Runs a property on the same seeded cases every time, and names the case that fails.</summary>
    public static void Holds<T>(Gen<T> cases, int count, Action<T> check)
    {
        var source = new PCG(149, 2026);
        for (int i = 0; i < count; i++)
        {
            T value = cases.Generate(source, null, out _);
            try
            {
                check(value);
            }
            catch (Exception failure)
            {
                throw new InvalidOperationException($"Case {i} fails: {Check.Print(value)}", failure);
            }
        }
    }

    public static void Holds(int count, Action<Random> check) => Holds(Gen.Int, count, seed => check(new Random(seed)));
}
