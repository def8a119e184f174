using System.Security.Cryptography.X509Certificates;

namespace Mc149.Gateway.Rtk;

/// <summary>Where a rover gets its corrections, already checked.</summary>
internal abstract record CorrectionSource;

/// <summary>A base of the fleet, over the broker.</summary>
internal sealed record FleetBase(string Topic) : CorrectionSource;

/// <summary>A caster or a plain TCP port.</summary>
/// <param name="Url">With the scheme ntrip, ntrips or tcp.</param>
/// <param name="Password">Read anew for each connection; null if there is none.</param>
/// <param name="Authorities">Null for the system's.</param>
internal sealed record RemoteBase(Uri Url, Func<string>? Password, X509Certificate2Collection? Authorities)
    : CorrectionSource
{
    /// <summary>Whether it is told the rover's place though no source table asks for that.</summary>
    public bool SendsGga { get; init; }

    public string Mount => Uri.UnescapeDataString(Url.AbsolutePath.TrimStart('/'));
}
