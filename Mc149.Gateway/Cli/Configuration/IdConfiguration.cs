using System.Security.Cryptography.X509Certificates;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Configuration;

/// <summary>Finds a gateway's id: as it is given, or where id-from says.</summary>
internal static class IdConfiguration
{
    public static string? Id(this UserSettings settings)
    {
        GivenValue? id = settings.TakesIdFromElsewhere() ? Derived(settings) : settings[HostSettings.Id];
        if (id != null && Topics.ProblemWithId(id.Text) is { } problem)
        {
            throw new UsageException($"{id.Origin} '{id.Text}' {problem}. Choose another.");
        }

        return id?.Text;
    }

    /// <summary>The id, if it is to stand for a user name that is not given. Access lists go by that name.</summary>
    public static string? UserFromId(this UserSettings settings) =>
        settings.TakesIdFromElsewhere() && settings.Choice(HostSettings.IdFrom) != "user" ? settings.Id() : null;

    private static bool TakesIdFromElsewhere(this UserSettings settings)
    {
        int rank = settings.Rank(HostSettings.IdFrom);
        if (rank > 0 && rank == settings.Rank(HostSettings.Id))
        {
            throw new UsageException($"{settings[HostSettings.Id]!.Origin} and "
                + $"{settings[HostSettings.IdFrom]!.Origin} both give the id. Leave one out.");
        }

        return rank > settings.Rank(HostSettings.Id);
    }

    private static GivenValue Derived(UserSettings settings)
    {
        string origin = settings[HostSettings.IdFrom]!.Origin;
        return settings.Choice(HostSettings.IdFrom) switch
        {
            "user" => new GivenValue(
                settings.GivenUser() ?? throw Lacking("a user name. Set user, or write the broker as mqtt://USER@HOST"),
                "the id from the user name"),
            "certificate" => new GivenValue(
                CommonName(settings) ?? throw Lacking("a cert-file whose subject has a common name (CN)"),
                "the id from the certificate"),
            _ => new GivenValue(Environment.MachineName, "the id from the host's name"),
        };

        UsageException Lacking(string what) => new($"{origin} needs {what}.");
    }

    private static string? CommonName(UserSettings settings)
    {
        const string CommonNameOid = "2.5.4.3";
        if (settings[HostSettings.CertFile] is not { } file)
        {
            return null;
        }

        X500DistinguishedName subject = Certificates.In(file)[0].SubjectName;
        return subject.EnumerateRelativeDistinguishedNames()
            .Where(part => !part.HasMultipleElements && part.GetSingleElementType().Value == CommonNameOid)
            .Select(part => part.GetSingleElementValue())
            .LastOrDefault();
    }

    /// <summary>An empty --id addresses the whole fleet, but may come from an unset shell variable.</summary>
    public static string? EmptyIdWarning(this UserSettings settings) =>
        settings.IsFlag(HostSettings.Id) && settings.EmptyOrigin(HostSettings.Id) != null
            ? "--id is empty, which means the whole fleet."
            : null;
}
