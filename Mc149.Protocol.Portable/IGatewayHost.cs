using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Protocol.Portable;

/// <summary>
/// What a <see cref="GatewayCore"/> asks of its host.
/// No call may block or call back into the core; buffers are reused afterwards.
/// </summary>
public interface IGatewayHost
{
    /// <summary>Write these bytes to the module's port.</summary>
    void WriteToModule(byte[] bytes, int count);

    /// <summary>Send this payload on that topic. <see cref="Topics"/> has its name and its QoS.</summary>
    void Publish(Topic topic, byte[] json, int count, bool retain);

    /// <summary>The one reply to a command, with the object that was given with it.</summary>
    void Reply(byte[] json, int count, object? replyTo);

    /// <summary>
    /// Store these bytes for <see cref="GatewayCore.LoadSettings"/>. If that fails, raise settings-unsaved.
    /// </summary>
    void SaveSettings(byte[] json, int count);

    /// <summary>An edge that is fit to set a clock by: the host's clock then, and host minus true.</summary>
    void OnClockSample(long edgeUnixNs, long offsetNs);

    /// <summary>Fill in the host's part of the health message that is about to be published.</summary>
    void ReadStatus(HostStatus status);
}
