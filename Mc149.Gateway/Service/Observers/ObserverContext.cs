using Mc149.Gateway.Service.State;

namespace Mc149.Gateway.Service.Observers;

/// <summary>What an observer works with. The defaults suit a capture, of which nothing is kept.</summary>
/// <param name="Settings">Those in force.</param>
/// <param name="SetAlarm">Raises or lowers an alarm.</param>
internal sealed record ObserverContext(SettingValues Settings, Action<Alarm, bool> SetAlarm)
{
    /// <summary>What earlier runs have left.</summary>
    public GatewayState Remembered { get; init; } = new();

    /// <summary>See <see cref="StateKeeper.MayBeOutdated"/>.</summary>
    public bool MayBeOutdated { get; init; }

    /// <summary>Has the whole state saved at the end of this turn. Each save wears the card.</summary>
    public Action RequestSave { get; init; } = () => { };

    /// <summary>Writes a line to the log.</summary>
    public Action<string> Say { get; init; } = _ => { };

    /// <summary>Has health sent soon, even on a metered link.</summary>
    public Action NoteChange { get; init; } = () => { };
}
