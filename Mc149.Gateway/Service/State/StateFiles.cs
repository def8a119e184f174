namespace Mc149.Gateway.Service.State;

/// <summary>
/// The state on the card, as two copies that are written one after the other. A power cut can then spoil only one,
/// and damage to either loses nothing. Its faults become alarms: none of them stops a start.
/// A state that this run has not read is never written over.
/// </summary>
internal sealed class StateFiles(string folder, HostAlarms alarms, Log log) : IDisposable
{
    private readonly StateCopy first = new(Path.Combine(folder, "state.json"));
    private readonly StateCopy second = new(Path.Combine(folder, "state-copy.json"));
    private readonly FolderLock folderLock = new(folder);
    private readonly EarlierState earlier = new(folder, alarms, log);

    // An empty file that tells a state that has vanished from a first start.
    private readonly string markPath = Path.Combine(folder, "has-run");
    private volatile bool hasAppeared;

    // Whether what the folder holds, if anything, has been read or written by this run.
    private bool isKnown;

    /// <summary>
    /// Whether the folder now holds a state that this run did not start from, as when a card is mounted late
    /// or its owner is put right. Nothing more is written: the gateway must start again from that state.
    /// </summary>
    public bool HasAppeared => hasAppeared;

    /// <summary>Whether an earlier release's state only lacks the room to be saved in today's form.</summary>
    public bool LacksRoomToUpgrade => earlier.HasTaken && Writability.FreeMegabytes(folder) == 0;

    /// <summary>What a start would find wrong in the folder, or null. It changes nothing.</summary>
    public static string? Inspect(string folder)
    {
        using var files = new StateFiles(folder, new HostAlarms(Log.Silent), Log.Silent);
        (CopyContent first, CopyContent second) = files.ReadBoth();
        bool isLost = first.State == null && second.State == null;
        return files.Refusal(first, second)
            ?? DamageOf(files.first, first, isLost)
            ?? DamageOf(files.second, second, isLost);
    }

    /// <summary>The last good state, with whatever an earlier release has left.</summary>
    public GatewayState Read()
    {
        (CopyContent inFirst, CopyContent inSecond) = ReadBoth();
        isKnown = folderLock.TryTake() && Refusal(inFirst, inSecond) == null;
        if (!isKnown)
        {
            return new GatewayState();
        }

        GatewayState? state = inFirst.State ?? inSecond.State;
        Report(first, inFirst, isLost: state == null);
        Report(second, inSecond, isLost: state == null);
        bool hasLostOne = (inFirst.Damage ?? inSecond.Damage) != null;
        return earlier.AddTo(state ?? new GatewayState { LossShownMs = hasLostOne ? 0 : null });
    }

    /// <summary>Gives the cause if it fails, or else null.</summary>
    public string? Write(GatewayState state)
    {
        if (WhyNotOurs() is { } reason)
        {
            return reason;
        }

        return Failures.OfFileWork(() =>
        {
            byte[] line = SealedJson.Write(state, StateJson.Default.GatewayState);
            first.Write(line, folderLock.Pinned);
            second.Write(line, folderLock.Pinned);
            earlier.Delete();
            folderLock.TryTake();
            Mark();
        });
    }

    /// <summary>Brings <see cref="HasAppeared"/> up to date.</summary>
    public void Look() => WhyNotOurs();

    public void Dispose() => folderLock.Dispose();

    private static string? DamageOf(StateCopy copy, CopyContent content, bool isLost)
    {
        string outcome = isLost ? "There is no good copy, so the state begins anew." : "The last good state is used.";
        return content.Damage == null ? null : $"{copy.FilePath} is damaged: {content.Damage}. {outcome}";
    }

    private (CopyContent First, CopyContent Second) ReadBoth()
    {
        CopyContent inFirst = first.Read();
        CopyContent inSecond = second.Read();

        // Neither the second copy nor the mark is ever written without the first.
        bool isMissing = inFirst is { State: null, Damage: null } && (inSecond.State != null || Path.Exists(markPath));
        return (isMissing ? inFirst with { Damage = "it is missing" } : inFirst, inSecond);
    }

    // A card that has no room for it must still take the state.
    private void Mark()
    {
        if (!Path.Exists(markPath))
        {
            Failures.OfFileWork(() => File.WriteAllBytes(markPath, []));
        }
    }

    // A file that this user may not read is most likely sound.
    private string? Refusal(CopyContent inFirst, CopyContent inSecond)
    {
        bool isDenied = inFirst.IsDenied || inSecond.IsDenied || earlier.IsDenied();
        return isDenied && inFirst.State == null && inSecond.State == null
            ? $"this user may not read the state in {folder}, so it is left as it is"
            : null;
    }

    private string? WhyNotOurs()
    {
        if (!folderLock.TryTake())
        {
            isKnown = false;
            return $"another gateway uses {folder}, and each needs a state-dir of its own";
        }

        if (!hasAppeared && (!isKnown || first.HasChanged || second.HasChanged || earlier.HasUnread()))
        {
            (CopyContent inFirst, CopyContent inSecond) = ReadBoth();
            if (Refusal(inFirst, inSecond) is { } refusal)
            {
                isKnown = false;
                return refusal;
            }

            hasAppeared = !isKnown || inFirst.IsNew || inSecond.IsNew || earlier.HasUnread();
        }

        return hasAppeared ? "the state folder holds a state that this run has not read" : null;
    }

    private void Report(StateCopy copy, CopyContent content, bool isLost)
    {
        if (DamageOf(copy, content, isLost) is not { } damage)
        {
            return;
        }

        // With a good state at hand the file is simply written again, which needs no room on the card.
        bool isInTheWay = FileStatus.Of(copy.FilePath) is { IsPlainFile: false };
        copy.IsToBeKept = isLost || isInTheWay;
        string kept = copy.IsToBeKept && Path.Exists(copy.FilePath)
            ? $" It is kept as {DurableFile.AsideNameOf(copy.FilePath)}."
            : "";
        alarms.Raise(Alarm.StateCorrupt, damage + kept);
    }
}
