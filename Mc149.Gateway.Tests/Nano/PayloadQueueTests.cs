using Mc149.Gateway.Nano.Logic;

namespace Mc149.Gateway.Tests.Nano;

public class PayloadQueueTests
{
    [Fact]
    public void Payloads_come_out_whole_and_in_order_and_only_the_oldest_are_lost()
    {
        for (int seed = 0; seed < 200; seed++)
        {
            var random = new Random(seed);
            var queue = new PayloadQueue("t", mostPayloads: random.Next(1, 20), mostReturns: int.MaxValue);
            queue.Allocate(random.Next(303, 2000));
            var expected = new List<byte[]>();
            for (int step = 0; step < 200; step++)
            {
                int dropped = queue.Dropped;
                byte[] payload = new byte[random.Next(301)];
                random.NextBytes(payload);
                queue.Add(payload, payload.Length);
                expected.Add(payload);
                expected.RemoveRange(0, queue.Dropped - dropped);

                MqttMessage oldest = queue.Take();
                Assert.Equal(expected[0], oldest.Payload);
                if (random.Next(3) > 0)
                {
                    queue.Return(oldest);
                }
                else
                {
                    expected.RemoveAt(0);
                }

                Assert.Equal(expected.Count, queue.Count);
            }
        }
    }
}
