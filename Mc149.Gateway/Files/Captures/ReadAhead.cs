using System.Collections.Concurrent;
using System.Runtime.InteropServices;

namespace Mc149.Gateway.Files.Captures;

/// <summary>
/// Reads, unpacks and scans captures on another core. A framer there notes each of its scans. The caller's framer gets
/// the same bytes in the same pieces, so it asks for the same scans, and is given the notes.
/// </summary>
internal sealed class ReadAhead : IFrameSink
{
    public const int PieceBytes = 1 << 16;

    private const int MostPieces = 4;

    private readonly Piece[] pieces = [.. Enumerable.Range(0, MostPieces).Select(_ => new Piece())];
    private readonly NotingScanner noting = new();
    private readonly NotedScanner noted = new();
    private readonly Framer ahead;

    public ReadAhead() => ahead = new Framer(this) { Scanner = noting };

    /// <summary>For one framer, which must be fed every piece, whole, and nothing else.</summary>
    public SentenceScanner Scanner => noted;

    /// <summary>Each piece lasts until the next is asked for.</summary>
    /// <param name="start">What has been read of the file already.</param>
    /// <param name="file">The rest.</param>
    /// <param name="beforeWaiting">Called when the next piece is not there yet.</param>
    public IEnumerable<(byte[] Bytes, int Count)> Pieces(byte[] start, CaptureFile file, Action? beforeWaiting)
    {
        // These are not disposed of, since the reader may still be using them if the caller gives up.
        BlockingCollection<Piece> free = [.. pieces];
        BlockingCollection<Piece> ready = [];
        var reading = Task.Run(() => Read(start, file, free, ready));
        try
        {
            foreach (Piece piece in ready.GetConsumingEnumerable())
            {
                noted.Begin(piece);
                yield return (piece.Bytes, piece.Count);
                noted.Begin(null);
                free.Add(piece);
                if (ready.Count == 0)
                {
                    beforeWaiting?.Invoke();
                }
            }
        }
        finally
        {
            free.CompleteAdding();
        }

        reading.GetAwaiter().GetResult();
    }

    void IFrameSink.OnFrame(NvmxFrame frame)
    {
    }

    void IFrameSink.OnSentence(NmeaSentence sentence)
    {
    }

    private void Read(byte[] start, CaptureFile file, BlockingCollection<Piece> free, BlockingCollection<Piece> ready)
    {
        try
        {
            foreach (Piece piece in free.GetConsumingEnumerable())
            {
                start.CopyTo(piece.Bytes, 0);
                piece.Count = start.Length > 0 ? start.Length : file.Read(piece.Bytes);
                start = [];
                if (piece.Count == 0)
                {
                    return;
                }

                noting.Begin(piece);
                ahead.Feed(piece.Bytes, 0, piece.Count);
                ready.Add(piece);
            }
        }
        finally
        {
            ready.CompleteAdding();
        }
    }

    private sealed class Piece
    {
        public byte[] Bytes { get; } = new byte[PieceBytes];

        public int Count { get; set; }

        /// <summary>For each scan: where it stopped, its checksum, its number of fields, and their commas.</summary>
        public List<ushort> Notes { get; } = [];
    }

    private sealed class NotingScanner : SentenceScanner
    {
        private List<ushort> notes = [];

        public void Begin(Piece piece)
        {
            notes = piece.Notes;
            notes.Clear();
        }

        public override int Scan(byte[] bytes, int start, int limit, ushort[] commas)
        {
            int stop = base.Scan(bytes, start, limit, commas);
            notes.Add((ushort)stop);
            notes.Add((ushort)Checksum);
            notes.Add((ushort)Fields);
            notes.AddRange(commas.AsSpan(1, Fields - 1));
            return stop;
        }
    }

    private sealed class NotedScanner : SentenceScanner
    {
        private Piece? piece;
        private int at;

        public void Begin(Piece? next)
        {
            piece = next;
            at = 0;
        }

        public override int Scan(byte[] bytes, int start, int limit, ushort[] commas)
        {
            // The framer scans once more as it finishes.
            if (piece == null)
            {
                return base.Scan(bytes, start, limit, commas);
            }

            ReadOnlySpan<ushort> note = CollectionsMarshal.AsSpan(piece.Notes)[at..];
            Checksum = note[1];
            Fields = note[2];
            note.Slice(3, Fields - 1).CopyTo(commas.AsSpan(1));
            at += 2 + Fields;
            return note[0];
        }
    }
}
