namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>What doctor publishes to try a broker: a valid position that claims no place and no time.</summary>
internal static class DoctorProbe
{
    // Spaces bring it to the size of health, the largest message that a gateway cannot do without.
    public static readonly byte[] Payload = Encoding.UTF8.GetBytes("""{"fix":"none"}""".PadRight(600));

    public static bool Is(ReadOnlySequence<byte> payload) =>
        payload.Length == Payload.Length && payload.ToArray().AsSpan().SequenceEqual(Payload);
}
