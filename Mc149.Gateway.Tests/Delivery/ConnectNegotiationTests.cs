using Mc149.Gateway.Broker.Delivery;

namespace Mc149.Gateway.Tests.Delivery;

public class ConnectNegotiationTests
{
    private static readonly ConnectOptions Best = new(IsMqtt5: true, HasWill: true);

    private readonly ConnectNegotiation negotiation = new(speaks5: null, hasWill: true);
    private int connections;

    [Fact]
    public void A_broker_that_has_spoken_5_is_not_taken_for_an_older_one_by_dropped_connections()
    {
        Connect(_ => null);

        Assert.Equal(Best, Connect(greeting => greeting.IsMqtt5 && connections < 100 ? ConnectRefusal.Closed : null));
    }

    [Fact]
    public void However_many_connections_are_dropped_at_the_start_the_best_greeting_is_found() =>
        Assert.All(Enumerable.Range(1, 20), drops =>
            Assert.Equal(Best, new ConnectNegotiationTests().Connect(_ => drops-- > 0 ? ConnectRefusal.Closed : null)));

    [Fact]
    public void A_broker_that_is_replaced_by_an_older_one_is_reached_in_the_end()
    {
        Connect(_ => null);

        Assert.False(Connect(greeting => greeting.IsMqtt5 ? ConnectRefusal.Closed : null).IsMqtt5);
    }

    [Theory]
    [InlineData(true, false, true)]
    [InlineData(true, true, false)]
    [InlineData(true, false, false)]
    [InlineData(false, true, true)]
    [InlineData(false, false, true)]
    [InlineData(false, true, false)]
    [InlineData(false, false, false)]
    public void The_will_gives_up_only_what_the_broker_lacks_and_is_remembered(
        bool speaks5, bool retains, bool acknowledges)
    {
        ConnectRefusal? Broker(ConnectOptions greeting) => greeting switch
        {
            { IsMqtt5: true } when !speaks5 => ConnectRefusal.Closed,
            { Retains: true } when !retains => speaks5 ? ConnectRefusal.NoRetain : ConnectRefusal.Closed,
            { Acknowledges: true } when !acknowledges => speaks5 ? ConnectRefusal.NoQos1 : ConnectRefusal.Closed,
            _ => null,
        };

        Assert.Equal(new ConnectOptions(speaks5, HasWill: true, retains, acknowledges), Connect(Broker));
        connections = 0;
        Connect(Broker);
        Assert.Equal(1, connections);
    }

    [Fact]
    public void A_will_that_is_not_authorized_is_left_out_and_offered_again_next_time()
    {
        static ConnectRefusal? Broker(ConnectOptions greeting) =>
            greeting.HasWill ? ConnectRefusal.NotAuthorized : null;

        Assert.Equal(Best with { HasWill = false }, Connect(Broker));
        Assert.Equal(Best, Connect(_ => null));
    }

    private ConnectOptions Connect(Func<ConnectOptions, ConnectRefusal?> broker)
    {
        while (true)
        {
            Assert.InRange(++connections, 1, 300);
            ConnectOptions greeting = negotiation.Current;
            if (broker(greeting) is { } rebuff)
            {
                negotiation.Refused(rebuff);
            }
            else if (negotiation.Accepted())
            {
                return greeting;
            }
        }
    }
}
