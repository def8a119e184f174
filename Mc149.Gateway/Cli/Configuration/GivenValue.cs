namespace Mc149.Gateway.Cli.Configuration;

/// <summary>A value as the user wrote it, and where, so that an error can point there.</summary>
internal sealed record GivenValue(string Text, string Origin)
{
    public bool IsNone => Text.Equals("none", StringComparison.OrdinalIgnoreCase);

    public UsageException Wrong(string rule) => new($"{Origin} {rule}, not '{Text}'.");
}
