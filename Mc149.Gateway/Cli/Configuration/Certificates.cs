using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Mc149.Gateway.Cli.Configuration;

/// <summary>Reads certificates and their keys.</summary>
internal static class Certificates
{
    /// <summary>A certificate with its key, then any that vouch for it. Null if none is set.</summary>
    public static X509Certificate2Collection? Chain(UserSettings settings, Setting certificateFile, Setting keyFile)
    {
        if (settings[certificateFile] is not { } certificate)
        {
            return settings[keyFile] is { } lone
                ? throw new UsageException($"{lone.Origin} needs {certificateFile.Name} too.")
                : null;
        }

        X509Certificate2Collection chain = In(certificate);
        string keyPath = (settings[keyFile] ?? certificate).Text;
        try
        {
            string certificatePem = chain[0].ExportCertificatePem();
            chain[0] = X509Certificate2.CreateFromPem(certificatePem, TextFile.Read(keyPath, "the key file"));
            return chain;
        }
        catch (Exception failure) when (failure is CryptographicException or ArgumentException)
        {
            throw new FailureException(settings[keyFile] == null
                ? $"{keyPath} holds no unencrypted PEM key of its own. Name the key's file with {keyFile.Name}."
                : $"{keyPath} holds no unencrypted PEM key for {certificate.Text}: it is another certificate's, "
                    + $"or in another format. Check {keyFile.Name}.");
        }
    }

    public static X509Certificate2Collection In(GivenValue file)
    {
        var certificates = new X509Certificate2Collection();
        try
        {
            certificates.ImportFromPem(TextFile.Read(file.Text, "the certificate file"));
            return certificates.Count > 0 ? certificates : [X509CertificateLoader.LoadCertificateFromFile(file.Text)];
        }
        catch (CryptographicException)
        {
            throw new FailureException($"{file.Text} holds no certificate. "
                + "Give a file in PEM, which starts with -----BEGIN CERTIFICATE-----.");
        }
    }
}
