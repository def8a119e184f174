using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable;

/// <summary>Which well-formed commands a gateway will not carry out, and which have no effect.</summary>
internal static class CommandPolicy
{
    /// <summary>Fails the command, with the reason, if the options or its way of arriving rule it out.</summary>
    public static void Screen(Command command, bool isRetained, GatewayOptions options)
    {
        if (options.RefusesCommands)
        {
            command.Refuse("commands are switched off on this gateway");
        }
        else if (isRetained)
        {
            command.Refuse(
                "a retained command would run again at each reconnection; publish it without the retain flag");
        }
        else if (options.Access == ModuleAccess.Passive && command.NeedsModule)
        {
            command.Fail(Outcome.Refused, "this gateway is passive: it never writes to the module");
        }
        else if (command.Wanted.Has(CoreSettings.Raw) && options.Observer == null)
        {
            command.Fail(Outcome.Unsupported, "this gateway cannot stream the module's bytes");
        }
        else if (!command.HasFailed && options.HostCommands?.Prepare(command.Wanted) is { } problem)
        {
            command.Fail(Outcome.Refused, problem);
        }
        else if (command.Wanted.Text(CoreSettings.Site) == PlaceSetting.Surveyed)
        {
            command.Fail(Outcome.Unsupported, "this gateway makes no survey");
        }
    }

    /// <summary>Has the reply to a command that was carried out say what keeps it from having its effect.</summary>
    public static void NameOverrides(Command command, SettingValues inForce, GatewayOptions options)
    {
        SettingValues applied = command.Applied;
        bool setsSite = applied.Has(CoreSettings.Site) || applied.Has(CoreSettings.SiteRadius);
        long levels = Scaled.Or(inForce[CoreSettings.Checks], 0);
        if (options.TrustsReceiver && (setsSite || applied.Has(CoreSettings.Checks)))
        {
            command.Remark("trust-receiver, which is set on the gateway itself, keeps every check off");
        }
        else if (setsSite && Check.OffSite.LevelIn(levels) == CheckLevel.Off)
        {
            command.Remark("checks has off-site switched off");
        }

        if (!options.HasPulse && (applied.Has(CoreSettings.TimeLimit) || applied.Has(CoreSettings.PpsDelay)))
        {
            command.Remark("time-limit and pps-delay need pps, which is not set on this gateway");
        }
    }
}
