namespace System.Runtime.CompilerServices;

/// <summary>The compiler needs it for init accessors.</summary>
internal static class IsExternalInit;
