using System.Runtime.InteropServices;
using System.Text.Encodings.Web;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Mc149.Gateway.Broker.Storage;

namespace Mc149.Gateway.Service.State;

[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    IgnoreReadOnlyProperties = true,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(GatewayState))]
[JsonSerializable(typeof(SavedZones))]
[JsonSerializable(typeof(SavedBrokerZones))]
internal sealed partial class StateJson : JsonSerializerContext;

/// <summary>A record as one line of JSON, with the format's version and a CRC-32C of the record's bytes.</summary>
internal static class SealedJson
{
    private const int FormatVersion = 1;

    // Events are JSON within JSON. The usual six bytes for each of their quotes would soon take a second block.
    private static readonly JsonWriterOptions ShortEscapes =
        new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static byte[] Write<T>(T record, JsonTypeInfo<T> type)
    {
        var written = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(written, ShortEscapes))
        {
            JsonSerializer.Serialize(json, record, type);
        }

        ReadOnlySpan<byte> content = written.WrittenSpan;
        string head = $"{{\"version\":{FormatVersion},\"checksum\":{RowSeal.Checksum(content)},\"content\":";
        return [.. Encoding.UTF8.GetBytes(head), .. content, .. "}\n"u8];
    }

    /// <exception cref="InvalidDataException">It is not whole. The message says how.</exception>
    public static T Read<T>(ReadOnlyMemory<byte> line, JsonTypeInfo<T> type)
    {
        try
        {
            using var document = JsonDocument.Parse(line);
            JsonElement root = document.RootElement;
            int version = root.GetProperty("version").GetInt32();
            if (version != FormatVersion)
            {
                throw new InvalidDataException($"its version is {version}, and this program reads {FormatVersion}");
            }

            ReadOnlySpan<byte> content = JsonMarshal.GetRawUtf8Value(root.GetProperty("content"));
            if (root.GetProperty("checksum").GetUInt32() != RowSeal.Checksum(content))
            {
                throw new InvalidDataException("it fails its checksum");
            }

            return JsonSerializer.Deserialize(content, type) ?? throw new JsonException();
        }
        catch (Exception failure) when (JsonText.IsMalformed(failure) || failure is KeyNotFoundException)
        {
            throw new InvalidDataException("it is cut short or garbled");
        }
    }
}
