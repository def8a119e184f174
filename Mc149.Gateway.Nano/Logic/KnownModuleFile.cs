using System;
using Mc149.Protocol.Portable;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>Keeps what the core has found of the module. If that is lost, the module is only compared again.</summary>
internal sealed class KnownModuleFile(IBoard board, GatewayCore core)
{
    private string? saved;

    public void Load()
    {
        try
        {
            if (board.LoadKnownModule() is { } bytes)
            {
                core.KnownModule = TextOf(bytes);
            }
        }
        catch (Exception failure)
        {
            board.Log("cannot read what is known of the module: " + FailureText.Describe(failure));
        }

        saved = core.KnownModule;
    }

    public void SaveIfChanged()
    {
        if (core.KnownModule == saved)
        {
            return;
        }

        saved = core.KnownModule;
        try
        {
            board.SaveKnownModule(BytesOf(saved + "\n"));
        }
        catch (Exception failure)
        {
            board.Log("cannot save what is known of the module: " + FailureText.Describe(failure));
        }
    }

    // The text is ASCII, and the base library has no encodings.
    private static string TextOf(byte[] bytes)
    {
        char[] letters = new char[bytes.Length];
        for (int i = 0; i < bytes.Length; i++)
        {
            letters[i] = (char)bytes[i];
        }

        return new string(letters);
    }

    private static byte[] BytesOf(string text)
    {
        byte[] bytes = new byte[text.Length];
        for (int i = 0; i < text.Length; i++)
        {
            bytes[i] = (byte)text[i];
        }

        return bytes;
    }
}
