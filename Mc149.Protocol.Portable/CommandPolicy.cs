using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable;

/// <summary>Which well-formed commands a gateway will not carry out.</summary>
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
}
