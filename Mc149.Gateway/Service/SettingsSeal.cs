using Mc149.Gateway.Broker.Storage;

namespace Mc149.Gateway.Service;

/// <summary>
/// The checksum of the saved settings. It stands first, under the key "id", which every release passes over.
/// A release before 0.4.0 writes none.
/// </summary>
internal static class SettingsSeal
{
    private static ReadOnlySpan<byte> Key => "{\"id\":"u8;

    /// <summary>Takes one JSON object that has members.</summary>
    public static byte[] Add(ReadOnlySpan<byte> json) =>
        [.. Key, .. Encoding.UTF8.GetBytes($"{RowSeal.Checksum(json.TrimEnd("\r\n "u8))},"), .. json[1..]];

    /// <summary>The settings without it.</summary>
    /// <exception cref="InvalidDataException">They have changed since they were saved.</exception>
    public static byte[] Remove(byte[] file)
    {
        if (!file.AsSpan().StartsWith(Key))
        {
            return file;
        }

        byte[] json = [(byte)'{', .. file.AsSpan(file.AsSpan().IndexOf((byte)',') + 1)];
        return Add(json).AsSpan().SequenceEqual(file) ? json : throw new InvalidDataException("it fails its checksum");
    }
}
