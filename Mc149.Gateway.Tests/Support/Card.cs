namespace Mc149.Gateway.Tests.Support;

/// <summary>
/// A small real file system that can be filled or made read-only, and that lasts over restarts of a gateway.
/// Only programs that are started with <see cref="Launcher"/> see it at its folder.
/// </summary>
internal sealed class Card : IDisposable
{
    private readonly Child holder;
    private readonly string folder;

    public Card(string folder, int kibibytes = 1024)
    {
        this.folder = folder;
        Directory.CreateDirectory(folder);
        string script = $"mount -t tmpfs -o size={kibibytes}k card \"$0\" && echo mounted && exec cat";
        holder = new Child([.. Needs.MountNamespace(), "sh", "-c", script, folder]);
        holder.WaitForOutput("mounted");
        string[] asRoot = Environment.IsPrivilegedProcess ? [] : ["--user", "--preserve-credentials"];
        Launcher = [Needs.Tool("nsenter"), "--target", $"{holder.Id}", "--mount", .. asRoot];
    }

    /// <summary>The words to put before a command.</summary>
    public string[] Launcher { get; }

    /// <summary>Where the test itself finds a file of the card.</summary>
    public string PathOf(string name) => $"/proc/{holder.Id}/root{folder}/{name}";

    public void Fill()
    {
        Result result = Child.Run([.. Launcher, "sh", "-c", "cat /dev/zero >> \"$0/filler\"", folder]);
        Assert.Contains("No space", result.Errors, StringComparison.Ordinal);
    }

    public void MakeReadOnly() => Remount("ro");

    /// <summary>Undoes both.</summary>
    public void Repair()
    {
        Remount("rw");
        File.Delete(PathOf("filler"));
    }

    public void Dispose() => holder.Dispose();

    private void Remount(string mode)
    {
        Result result = Child.Run([.. Launcher, "mount", "-o", "remount," + mode, folder]);
        Assert.True(result.ExitCode == 0, result.Errors);
    }
}
