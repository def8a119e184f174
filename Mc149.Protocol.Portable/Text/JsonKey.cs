namespace Mc149.Protocol.Portable.Text;

/// <summary>
/// A key with its comma, quotes and colon, ready to be copied. For the payloads of each epoch: on the interpreter,
/// every character that is read from a string costs a call.
/// </summary>
internal sealed class JsonKey(string name)
{
    public readonly byte[] Bytes = Utf8.ToBytes(",\"" + name + "\":");
}
