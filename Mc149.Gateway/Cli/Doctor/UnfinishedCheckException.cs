namespace Mc149.Gateway.Cli.Doctor;

/// <summary>Ends a check that has found no fault, but could not go far enough to pass.</summary>
internal sealed class UnfinishedCheckException(string reason) : Exception(reason);
