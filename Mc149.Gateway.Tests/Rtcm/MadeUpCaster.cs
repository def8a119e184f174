namespace Mc149.Gateway.Tests.Rtcm;

internal static class MadeUpCaster
{
    /// <summary>Reads a request up to its empty line, and answers it. The reader has what follows.</summary>
    public static (StreamReader Reader, string Request) Answer(Stream client, string text)
    {
        var reader = new StreamReader(client);
        string request = "";
        while (reader.ReadLine() is { Length: > 0 } line)
        {
            request += line + "\n";
        }

        client.Write(Encoding.ASCII.GetBytes(text));
        return (reader, request);
    }
}
