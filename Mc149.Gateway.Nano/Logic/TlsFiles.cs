using System;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>Gives a file's text, or null if there is no such file.</summary>
internal delegate string? FileReader(string path);

/// <summary>The PEM files that the config names, read at the start so that a mistake shows on the bench.</summary>
internal sealed class TlsFiles
{
    private const string CertificateMark = "-----BEGIN CERTIFICATE-----";
    private const string KeyMark = "PRIVATE KEY-----";

    public TlsFiles(FirmwareConfig config, FileReader read)
    {
        if (config.Broker.UsesTls)
        {
            Authority = Load(config, "ca-file", CertificateMark, read);
            Certificate = Load(config, "cert-file", CertificateMark, read);
            Key = Load(config, config["key-file"] == null ? "cert-file" : "key-file", KeyMark, read);
        }

        if (config.Broker.UsesTls && Authority == null)
        {
            throw new ArgumentException("mqtts needs ca-file, since the board knows no authorities of its own");
        }

        if (Key != null && Key.IndexOf("ENCRYPTED") >= 0)
        {
            throw new ArgumentException("the private key is encrypted. Save it without a passphrase.");
        }

        if (Key != null && Certificate == null)
        {
            throw new ArgumentException("key-file needs cert-file too");
        }
    }

    public string? Authority { get; }

    public string? Certificate { get; }

    public string? Key { get; }

    private static string? Load(FirmwareConfig config, string key, string mark, FileReader read)
    {
        if (config[key] is not { } path)
        {
            return null;
        }

        string name = key + " " + path;
        string text = read(path) ?? throw new ArgumentException(name + " is missing. List it in files.json.");
        string wanted = mark == KeyMark ? "private key" : "certificate";
        return text.IndexOf(mark) >= 0 ? text : throw new ArgumentException(name + " holds no " + wanted + " in PEM");
    }
}
