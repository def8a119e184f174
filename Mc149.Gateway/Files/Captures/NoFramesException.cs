namespace Mc149.Gateway.Files.Captures;

/// <summary>The input was read, and no frame in it passed its checksum.</summary>
internal sealed class NoFramesException(string message) : FailureException(message);
