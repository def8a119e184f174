using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>Where the message that is being read came from: a module, at some instant, or a file.</summary>
internal sealed class MessageSource
{
    /// <summary>Unknown in a file.</summary>
    public Instant Now = Instant.Unknown;

    public int FileNumber;

    /// <summary>Whether epochs come so fast that most of their skies will never be looked at.</summary>
    public bool SkiesMayWait;

    public void Stamp(Epoch epoch)
    {
        epoch.Arrival = Now;
        epoch.FileNumber = FileNumber;
    }
}
