namespace Mc149.Gateway.Cli.Demo;

/// <summary>For the demo's ports, state and history, which end with it.</summary>
internal sealed class TemporaryFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("mc149-demo-").FullName;

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
