namespace Mc149.Gateway.Tests.Support;

/// <summary>A temporary folder, and all else that a test must clean up, last first.</summary>
public abstract class Scratch : IDisposable
{
    private readonly Stack<IDisposable> owned = new();

    protected string Folder { get; } = Directory.CreateTempSubdirectory("mc149-").FullName;

    public void Dispose()
    {
        while (owned.TryPop(out IDisposable? thing))
        {
            thing.Dispose();
        }

        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected string PathOf(string name) => Path.Combine(Folder, name);

    protected string Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.WriteAllBytes(PathOf(name), bytes);
        return PathOf(name);
    }

    protected string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    protected T Own<T>(T thing)
        where T : IDisposable
    {
        owned.Push(thing);
        return thing;
    }
}
