using System;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Control;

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
                core.KnownModule = SavedText.Read(bytes);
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
            board.SaveKnownModule(SavedText.Write(saved + "\n"));
        }
        catch (Exception failure)
        {
            board.Log("cannot save what is known of the module: " + FailureText.Describe(failure));
        }
    }
}
