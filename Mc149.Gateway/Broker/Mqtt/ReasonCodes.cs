using Mc149.Gateway.Broker.Delivery;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Code = MQTTnet.Protocol.MqttDisconnectReasonCode;

namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>
/// What the broker's reason codes mean, to the dispatcher and to a user. Each number means the same in every packet.
/// </summary>
internal static class ReasonCodes
{
    private const int MaxQuotedLength = 200;

    public static SendOutcome OutcomeOf(int code) => (Code)code switch
    {
        // "No subscribers" is a success too.
        < Code.UnspecifiedError => SendOutcome.Accepted,
        Code.QuotaExceeded or Code.MessageRateTooHigh or Code.ReceiveMaximumExceeded or Code.ServerBusy =>
            SendOutcome.OverQuota,
        Code.PacketTooLarge => SendOutcome.TooLarge,
        _ => SendOutcome.Denied,
    };

    public static SendOutcome OutcomeOf(MqttDisconnectPacket disconnect) => disconnect.ReasonCode switch
    {
        Code.NormalDisconnection or Code.ServerShuttingDown or Code.SessionTakenOver or Code.KeepAliveTimeout
            or Code.AdministrativeAction or Code.UseAnotherServer or Code.ServerMoved or Code.MaximumConnectTime =>
            SendOutcome.BrokerLeft,
        Code other => OutcomeOf((int)other),
    };

    public static string Of(MqttPubAckPacket answer)
    {
        if (answer.ReasonCode < MqttPubAckReasonCode.UnspecifiedError)
        {
            return "";
        }

        // mosquitto answers with a code that MQTT reserves for other packets.
        Enum code = Enum.IsDefined(answer.ReasonCode) ? answer.ReasonCode : (Code)answer.ReasonCode;
        return $"{code}{Quote(answer.ReasonString)}";
    }

    public static string Of(MqttDisconnectPacket disconnect)
    {
        string remedy = disconnect.ReasonCode == Code.SessionTakenOver ? ". Give each client its own --client-id" : "";
        return $"it said {disconnect.ReasonCode}{Quote(disconnect.ReasonString)}{remedy}";
    }

    public static (ConnectRefusal Kind, string Cause) Of(MqttConnAckPacket answer, bool hasUser)
    {
        string words = Quote(answer.ReasonString);
        string refusal = $"it refused with {answer.ReasonCode}{words}.";
        return answer.ReasonCode switch
        {
            MqttConnectReasonCode.UnsupportedProtocolVersion =>
                (ConnectRefusal.WrongVersion, $"it does not speak this version of MQTT{words}. Check mqtt-version."),
            MqttConnectReasonCode.RetainNotSupported => (ConnectRefusal.NoRetain, refusal),
            MqttConnectReasonCode.QoSNotSupported => (ConnectRefusal.NoQos1, refusal),
            MqttConnectReasonCode.NotAuthorized => (ConnectRefusal.NotAuthorized, $"not authorized{words}. " + (hasUser
                ? "Check the user name and the password, and whether the broker wants a certain --client-id."
                : "Check whether the broker wants a certain --client-id, or a user name.")),
            MqttConnectReasonCode.BadUserNameOrPassword =>
                (ConnectRefusal.Other, $"not authorized{words}. Check the user name and the password."),
            MqttConnectReasonCode.ClientIdentifierNotValid => (ConnectRefusal.Other, $"{refusal} Check --client-id."),
            _ => (ConnectRefusal.Other, $"{refusal} See the broker's log."),
        };
    }

    /// <summary>The filters that a SUBACK refuses.</summary>
    public static string[] Refused(MqttSubAckPacket answer, MqttTopicFilter[] filters) =>
    [
        .. filters.Zip(answer.ReasonCodes, (filter, code) => (filter.Topic, Code: code))
            .Where(one => one.Code > MqttSubscribeReasonCode.GrantedQoS2)
            .Select(one => one.Topic),
    ];

    private static string Quote(string? words) =>
        string.IsNullOrWhiteSpace(words) ? "" : $" (\"{words[..Math.Min(words.Length, MaxQuotedLength)]}\")";
}
