namespace Mc149.Gateway.Service.State;

/// <summary>Keeps the state to one gateway. The kernel frees the lock when its process ends in any way.</summary>
internal sealed class FolderLock(string folder) : IDisposable
{
    private const int ExclusiveNow = 2 | 4;
    private const int Unlock = 8;
    private const string Descriptors = "/proc/self/fd";

    private static readonly bool HasProc = Directory.Exists(Descriptors);

    private Device? held;
    private (long Device, long Inode)? heldFolder;

    /// <summary>A path to the folder that was last taken, which holds even if a card is mounted over it.</summary>
    public string Pinned => held != null && HasProc ? $"{Descriptors}/{held.Descriptor}" : folder;

    /// <summary>
    /// False if another gateway has it. A folder that is missing, or cannot be locked, is open to all.
    /// Call it before each use, since the folder may have been made, or mounted over, meanwhile.
    /// </summary>
    public bool TryTake()
    {
        FileStatus? status = FileStatus.Of(folder);
        if (status != null && heldFolder == status.Identity)
        {
            return true;
        }

        Dispose();
        int descriptor = status == null ? -1 : Libc.Open(folder + "/.", Libc.ReadOnly | Libc.CloseOnExec);
        if (descriptor < 0)
        {
            return true;
        }

        held = new Device(descriptor);
        bool isHeldByOther = Libc.Flock(descriptor, ExclusiveNow) < 0 && Libc.LastError == Errno.TryAgain;
        heldFolder = isHeldByOther ? null : status!.Identity;
        return !isHeldByOther;
    }

    public void Dispose()
    {
        if (held != null)
        {
            // A child process that is just being started shares the descriptor, so closing it may not be enough.
            _ = Libc.Flock(held.Descriptor, Unlock);
            held.Dispose();
        }

        held = null;
        heldFolder = null;
    }
}
