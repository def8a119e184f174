using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable;

/// <summary>
/// Carries out the commands that a host has added to the table of settings.
/// The rules of <see cref="IGatewayHost"/> hold, but the core's properties may be read.
/// </summary>
public interface IHostCommands
{
    /// <summary>
    /// Sees each sound command before any of it is carried out, and may change it. Gives a reason to refuse it, or
    /// null.
    /// </summary>
    string? Prepare(SettingValues wanted);

    /// <summary>Gives further members for the reply, as JSON with commas between; empty for none.</summary>
    string CarryOut(SettingValues applied);
}
