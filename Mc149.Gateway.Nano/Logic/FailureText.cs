using System;

namespace Mc149.Gateway.Nano.Logic;

internal static class FailureText
{
    /// <summary>Native code throws with no message, and M2Mqtt wraps the cause: so types and causes are told.</summary>
    public static string Describe(Exception failure)
    {
        string type = failure.GetType().Name;
        string text = string.IsNullOrEmpty(failure.Message) ? type : failure.Message + " (" + type + ")";
        return failure.InnerException is { } cause ? text + ", from " + Describe(cause) : text;
    }
}
