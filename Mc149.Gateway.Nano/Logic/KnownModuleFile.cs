using System;
using System.Text;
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
                core.KnownModule = Encoding.UTF8.GetString(bytes, 0, bytes.Length);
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
            board.SaveKnownModule(Encoding.UTF8.GetBytes(saved + "\n"));
        }
        catch (Exception failure)
        {
            board.Log("cannot save what is known of the module: " + FailureText.Describe(failure));
        }
    }
}
