namespace Mc149.Gateway.Platform;

/// <summary>Something went wrong that the user can mend. The message names the cause and the remedy.</summary>
internal class FailureException(string message) : Exception(message);

/// <summary>A flag, variable or config key is wrong.</summary>
internal sealed class UsageException(string message) : FailureException(message);

/// <summary>The reader of our output has gone, as head does. That is no failure.</summary>
internal sealed class OutputClosedException : Exception;
