namespace Mc149.Gateway.Service.Features;

/// <summary>What a feature works with.</summary>
/// <param name="Settings">Those in force.</param>
/// <param name="SetAlarm">Raises or lowers an alarm.</param>
internal sealed record FeatureContext(SettingValues Settings, Action<Alarm, bool> SetAlarm)
{
    /// <summary>Null for a capture, of which nothing is kept.</summary>
    public string? StateFolder { get; init; }

    /// <summary>Has health sent soon, even on a metered link.</summary>
    public Action NoteChange { get; init; } = () => { };

    public StateFile? FileOf(string name) =>
        StateFolder == null ? null : new StateFile(Path.Combine(StateFolder, name));
}
