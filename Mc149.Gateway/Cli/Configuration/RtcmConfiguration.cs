using System.Net;
using Mc149.Gateway.Rtk;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Configuration;

/// <summary>Reads and checks the ways out for RTCM, and a rover's way in.</summary>
internal static class RtcmConfiguration
{
    public static RtcmSettings Rtcm(this UserSettings settings)
    {
        IPEndPoint? caster = Addresses.Listening(settings[HostSettings.Ntrip]);
        LoginFile? logins = caster == null ? null : LoginFile.Of(settings[HostSettings.NtripPasswordFile]);
        if (caster != null && logins == null && !IPAddress.IsLoopback(caster.Address)
            && !settings.IsOn(HostSettings.NtripOpen))
        {
            throw new UsageException($"{settings[HostSettings.Ntrip]!.Origin} listens beyond loopback. Give it "
                + $"ntrip-password-file, or set ntrip-open.");
        }

        return new RtcmSettings
        {
            Plain = Addresses.Listening(settings[HostSettings.Rtcm]),
            Caster = caster,
            Logins = logins == null ? null : logins.Lines,
            Push = settings[HostSettings.NtripPush] is { IsNone: false } push ? Push(push, settings) : null,
        };
    }

    public static CorrectionSource? Corrections(this UserSettings settings)
    {
        const string OfFleet = "gateway:";
        if (settings[HostSettings.Corrections] is not { IsNone: false } given)
        {
            return null;
        }

        if (given.Text.StartsWith(OfFleet, StringComparison.OrdinalIgnoreCase))
        {
            string id = given.Text[OfFleet.Length..].TrimStart('/').Trim();
            string? problem = id == settings.Id() ? "must not be this gateway's own" : Topics.ProblemWithId(id);
            return problem == null
                ? new FleetBase(new Topics(id, settings.TopicRoot()).Rtcm)
                : throw new UsageException($"the id in {given.Origin} {problem}.");
        }

        Uri? url = UrlIn(given, HostSettings.CorrectionsPasswordFile);
        if (url is not ({ Scheme: "ntrip" or "ntrips", AbsolutePath.Length: > 1 } or { Scheme: "tcp", Port: > 0 }))
        {
            throw new UsageException($"{given.Origin} must be ntrip://[USER@]HOST:PORT/MOUNT, the same with ntrips://, "
                + "tcp://HOST:PORT or gateway:ID.");
        }

        var passwords = LoginFile.Of(settings[HostSettings.CorrectionsPasswordFile]);
        GivenValue? authorities = settings[HostSettings.CorrectionsCaFile];
        if (authorities != null && url.Scheme != "ntrips")
        {
            throw new UsageException($"{authorities.Origin} is set, but {given.Origin} has no TLS. Use ntrips://.");
        }

        Func<string>? password = passwords == null ? null : passwords.Password;
        return new RemoteBase(url, password, authorities == null ? null : Certificates.In(authorities))
        {
            SendsGga = settings.IsOn(HostSettings.CorrectionsGga),
        };
    }

    private static (Uri, Func<string>) Push(GivenValue push, UserSettings settings)
    {
        if (UrlIn(push, HostSettings.NtripPushPasswordFile)
            is not { Scheme: "ntrip" or "http", AbsolutePath.Length: > 1 } url)
        {
            throw new UsageException($"{push.Origin} must be a URL such as ntrip://HOST:2101/MOUNT.");
        }

        LoginFile passwords = LoginFile.Of(settings[HostSettings.NtripPushPasswordFile])
            ?? throw new UsageException($"{push.Origin} needs ntrip-push-password-file.");
        return (url, passwords.Password);
    }

    // No message quotes the URL: it may hold a password. A user's name may be an address of mail, with its own @.
    private static Uri? UrlIn(GivenValue given, Setting passwordFile)
    {
        string text = given.Text.Contains("://", StringComparison.Ordinal) ? given.Text : "ntrip://" + given.Text;
        int userAt = text.IndexOf("://", StringComparison.Ordinal) + 3;
        int hostAt = Math.Max(userAt, text.LastIndexOf('@'));
        if (text.AsSpan(userAt..hostAt).Contains(':'))
        {
            throw new UsageException($"{given.Origin} must not hold a password. Use {passwordFile.Name}.");
        }

        text = text[..hostAt].Replace("@", "%40", StringComparison.Ordinal) + text[hostAt..];
        return Uri.TryCreate(text, UriKind.Absolute, out Uri? url) && url.Host != "" ? url : null;
    }
}
