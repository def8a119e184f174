namespace Mc149.Gateway.Nano.Logic;

/// <summary>The board's file system. A power cut may end a write half way, and a move replaces no file.</summary>
internal interface IFlash
{
    bool Exists(string path);

    byte[] Read(string path);

    void Write(string path, byte[] bytes);

    void Move(string from, string to);

    void Delete(string path);
}
