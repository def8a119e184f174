namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>The bytes that have passed all of one link's sockets: TLS is in them, TCP/IP is not.</summary>
internal sealed class TrafficMeter
{
    private long sent;
    private long received;

    public long SentBytes => Volatile.Read(ref sent);

    public long ReceivedBytes => Volatile.Read(ref received);

    public Stream Around(Stream socket) => new MeteredStream(socket, this);

    private sealed class MeteredStream(Stream inner, TrafficMeter meter) : Stream
    {
        public override bool CanRead => true;

        public override bool CanWrite => true;

        public override bool CanSeek => false;

        public override long Length => throw new NotSupportedException();

        public override long Position
        {
            get => throw new NotSupportedException();
            set => throw new NotSupportedException();
        }

        public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

        public override int Read(Span<byte> buffer) => Received(inner.Read(buffer));

        public override async ValueTask<int> ReadAsync(
            Memory<byte> buffer, CancellationToken cancellationToken = default) =>
            Received(await inner.ReadAsync(buffer, cancellationToken));

        public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            inner.Write(buffer);
            Interlocked.Add(ref meter.sent, buffer.Length);
        }

        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
        {
            Interlocked.Add(ref meter.sent, buffer.Length);
            return inner.WriteAsync(buffer, cancellationToken);
        }

        public override void Flush()
        {
        }

        public override Task FlushAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();

        private int Received(int count)
        {
            Interlocked.Add(ref meter.received, count);
            return count;
        }
    }
}
