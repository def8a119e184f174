namespace Mc149.Gateway.Broker.Delivery;

/// <summary>A form of CONNECT. If the broker refuses a retained or QoS 1 will, publish without those too.</summary>
internal sealed record ConnectOptions(bool IsMqtt5, bool HasWill, bool Retains = true, bool Acknowledges = true);

internal enum ConnectRefusal
{
    /// <summary>It closed the connection without a word.</summary>
    Closed,
    WrongVersion,
    NoRetain,
    NoQos1,
    NotAuthorized,
    Other,
}

/// <summary>
/// Finds the best form of CONNECT that a broker accepts. A refusal that names no cause may be an accident, so a
/// fallback after one is kept only if a second search from the top ends at the same form.
/// </summary>
/// <param name="speaks5">Null to try MQTT 5 and then 3.1.1.</param>
/// <param name="hasWill">Whether a will is wanted.</param>
internal sealed class ConnectNegotiation(bool? speaks5, bool hasWill)
{
    // Some ten minutes of attempts. By then the broker may really have been replaced by an older one.
    private const int ClosingsToDoubt5 = 200;

    private readonly ConnectOptions best = new(speaks5 ?? true, hasWill);
    private ConnectOptions? guessed;
    private bool isGuess;
    private int closingsLeft;

    public ConnectOptions Current { get => field ?? best; private set; }

    /// <summary>Whether the whole search has failed since the last success. Each step then waits its turn.</summary>
    public bool IsExhausted { get; private set; }

    /// <summary>False if this connection should be ended, for another search.</summary>
    public bool Accepted()
    {
        ConnectOptions accepted = Current;
        bool isBelieved = !isGuess || accepted == guessed;
        NoteAnswer();
        guessed = isBelieved ? null : accepted;
        isGuess = false;
        IsExhausted = false;

        // An access list is soon mended, so the will is offered again each time.
        Current = isBelieved && accepted.HasWill == hasWill ? accepted : best;
        return isBelieved;
    }

    /// <summary>False if that was the end of the search.</summary>
    public bool Refused(ConnectRefusal refusal)
    {
        closingsLeft = refusal == ConnectRefusal.WrongVersion ? 0 : Math.Max(0, closingsLeft - 1);
        if (refusal is not (ConnectRefusal.Closed or ConnectRefusal.WrongVersion))
        {
            NoteAnswer();
        }

        ConnectOptions? plainer = Plainer(Current, refusal);
        isGuess = plainer != null && (isGuess || refusal is ConnectRefusal.Closed or ConnectRefusal.NotAuthorized);
        IsExhausted |= plainer == null;
        if (plainer == null)
        {
            guessed = null;
        }

        Current = plainer ?? best;
        return plainer != null;
    }

    private void NoteAnswer() => closingsLeft = Current.IsMqtt5 ? ClosingsToDoubt5 : 0;

    private ConnectOptions? Plainer(ConnectOptions tried, ConnectRefusal refusal) => (refusal, tried) switch
    {
        (ConnectRefusal.WrongVersion or ConnectRefusal.Closed, { IsMqtt5: true }) =>
            speaks5 == null && closingsLeft == 0 ? best with { IsMqtt5 = false } : null,
        (_, { HasWill: false }) => null,
        (ConnectRefusal.NoRetain or ConnectRefusal.NotAuthorized or ConnectRefusal.Closed, { Retains: true }) =>
            tried with { Retains = false },
        (ConnectRefusal.NoQos1, { Acknowledges: true }) => tried with { Acknowledges = false },
        (ConnectRefusal.Closed, { Acknowledges: true }) => tried with { Acknowledges = false, Retains = true },
        (ConnectRefusal.NotAuthorized, _) => tried with { HasWill = false, Retains = true },
        _ => null,
    };
}
