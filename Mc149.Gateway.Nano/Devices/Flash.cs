using System.IO;
using Mc149.Gateway.Nano.Logic;

namespace Mc149.Gateway.Nano.Devices;

/// <summary>The files in the board's flash.</summary>
internal sealed class Flash : IFlash
{
    public bool Exists(string path) => File.Exists(path);

    public byte[] Read(string path) => File.ReadAllBytes(path);

    public void Write(string path, byte[] bytes) => File.WriteAllBytes(path, bytes);

    public void Move(string from, string to) => File.Move(from, to);

    public void Delete(string path) => File.Delete(path);
}
