using System.Net.Security;
using System.Security.Cryptography.X509Certificates;

namespace Mc149.Gateway.Dashboard.Web;

/// <summary>The certificate for HTTPS. It is read again when its files change, so a renewal needs no restart.</summary>
/// <param name="paths">Those files.</param>
/// <param name="read">Gives the certificate with its key, then any that vouch for it.</param>
/// <param name="log">For a renewal that cannot be read.</param>
internal sealed class ServerCertificate(string[] paths, Func<X509Certificate2Collection> read, Log log)
{
    private readonly Lock gate = new();
    private readonly RecurringFault fault = new(log);
    private long[] stamps = Array.ConvertAll(paths, Stamp);
    private SslStreamCertificateContext context = ContextOf(read());

    public SslStreamCertificateContext Current()
    {
        lock (gate)
        {
            long[] now = Array.ConvertAll(paths, Stamp);
            try
            {
                if (!now.SequenceEqual(stamps))
                {
                    context = ContextOf(read());
                }
            }
            catch (FailureException failure)
            {
                fault.Raise($"{failure.Message} The earlier certificate stays in use.");
            }

            stamps = now;
            return context;
        }
    }

    // A renewal often only points a link elsewhere.
    private static long Stamp(string path) => FileStatus.Of(path)?.ChangedUnixNs ?? 0;

    private static SslStreamCertificateContext ContextOf(X509Certificate2Collection chain) =>
        SslStreamCertificateContext.Create(chain[0], [.. chain.Skip(1)], offline: true);
}
