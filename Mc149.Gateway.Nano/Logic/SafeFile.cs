using System;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>A file that has its old content or its new one after a power cut at any moment.</summary>
internal sealed class SafeFile(IFlash flash, string path, string newPath)
{
    // The new file stands in if the power failed after the old one was deleted.
    private string LatestPath => flash.Exists(path) ? path : newPath;

    /// <summary>Null if there is none.</summary>
    public byte[]? Read() => flash.Exists(LatestPath) ? flash.Read(LatestPath) : null;

    public void Write(byte[] bytes)
    {
        if (LatestPath == newPath && flash.Exists(newPath))
        {
            // The only copy must not be written over.
            flash.Move(newPath, path);
        }

        flash.Write(newPath, bytes);

        // The ESP32's driver does not report a flush that fails, as on a full flash.
        if (flash.Read(newPath).Length != bytes.Length)
        {
            flash.Delete(newPath);
            throw new InvalidOperationException("the flash has not taken all of " + newPath);
        }

        Replace(newPath, path);
    }

    public void MoveTo(string otherPath) => Replace(LatestPath, otherPath);

    private void Replace(string from, string to)
    {
        if (flash.Exists(to))
        {
            flash.Delete(to);
        }

        flash.Move(from, to);
    }
}
