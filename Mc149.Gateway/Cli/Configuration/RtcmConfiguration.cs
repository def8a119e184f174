using System.Net;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Configuration;

/// <summary>Reads and checks the ways out for RTCM.</summary>
internal static class RtcmConfiguration
{
    public static RtcmSettings Rtcm(this UserSettings settings)
    {
        IPEndPoint? caster = Addresses.Listening(settings[HostSettings.Ntrip]);
        Func<string[]>? logins = caster == null ? null : LinesOf(settings[HostSettings.NtripPasswordFile]);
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
            Logins = logins,
            Push = settings[HostSettings.NtripPush] is { IsNone: false } push ? Push(push, settings) : null,
        };
    }

    // No message here quotes the URL: it may hold a password.
    private static (Uri, Func<string>) Push(GivenValue push, UserSettings settings)
    {
        string text = push.Text.Contains("://", StringComparison.Ordinal) ? push.Text : "ntrip://" + push.Text;
        if (!Uri.TryCreate(text, UriKind.Absolute, out Uri? url)
            || url is not { Scheme: "ntrip" or "http", Host.Length: > 0, AbsolutePath.Length: > 1 })
        {
            throw new UsageException($"{push.Origin} must be a URL such as ntrip://HOST:2101/MOUNT.");
        }

        if (url.UserInfo.Contains(':', StringComparison.Ordinal))
        {
            throw new UsageException($"{push.Origin} must not hold a password. Use ntrip-push-password-file.");
        }

        Func<string[]> lines = LinesOf(settings[HostSettings.NtripPushPasswordFile])
            ?? throw new UsageException($"{push.Origin} needs ntrip-push-password-file.");
        return (url, () => lines()[0]);
    }

    // A file that can no longer be read leaves the last lines in force.
    private static Func<string[]>? LinesOf(GivenValue? file)
    {
        if (file == null)
        {
            return null;
        }

        string[] lines = Read();
        return FileStatus.Of(file.Text) is { IsPlainFile: true } ? Reread : () => lines;

        string[] Read()
        {
            const StringSplitOptions Tidy = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;
            string[] read = TextFile.Read(file.Text, "the password file").Split(['\r', '\n'], Tidy);
            return read.Length > 0 ? read : throw new FailureException($"{file.Text} holds no password.");
        }

        string[] Reread()
        {
            try
            {
                return lines = Read();
            }
            catch (FailureException)
            {
                return lines;
            }
        }
    }
}
