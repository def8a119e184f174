namespace Mc149.Gateway.Service.State;

/// <summary>
/// The state on the card, as two copies that are written one after the other. A power cut can then spoil only one,
/// and damage to either loses nothing. Its faults become alarms: none of them stops a start.
/// </summary>
internal sealed class StateFiles(string folder, HostAlarms alarms)
{
    private readonly StateCopy first = new(Path.Combine(folder, "state.json"));
    private readonly StateCopy second = new(Path.Combine(folder, "state-copy.json"));
    private readonly EarlierState earlier = new(folder, alarms);

    /// <summary>The last good state, with whatever an earlier release has left.</summary>
    public GatewayState Read() => earlier.AddTo(ReadCopies() ?? new GatewayState());

    /// <summary>Gives the cause if it fails, or else null.</summary>
    public string? Write(GatewayState state) => Failures.OfFileWork(() =>
    {
        byte[] line = SealedJson.Write(state, StateJson.Default.GatewayState);
        first.Write(line);
        second.Write(line);
        earlier.Delete();
    });

    private GatewayState? ReadCopies()
    {
        (GatewayState? firstState, string? firstDamage) = first.Read();
        (GatewayState? secondState, string? secondDamage) = second.Read();
        if (firstState == null && secondState != null)
        {
            // The second is never written without the first.
            firstDamage ??= "it is missing";
        }

        GatewayState? state = firstState ?? secondState;
        Report(first, firstDamage, isLost: state == null);
        Report(second, secondDamage, isLost: state == null);
        return state;
    }

    private void Report(StateCopy copy, string? damage, bool isLost)
    {
        if (damage == null)
        {
            return;
        }

        string outcome = isLost ? "There is no good copy, so the state begins anew." : "The last good state is used.";

        // With a good state at hand the file is simply written again, which needs no room on the card.
        bool isInTheWay = FileStatus.Of(copy.FilePath) is { IsPlainFile: false };
        string kept = isLost || isInTheWay ? DurableFile.TrySetAside(copy.FilePath) : "";
        alarms.Raise(Alarm.StateCorrupt, $"{copy.FilePath} is damaged: {damage}. {outcome}{kept}");
    }
}
