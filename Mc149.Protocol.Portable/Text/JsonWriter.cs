using System;
using System.Runtime.CompilerServices;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Text;

/// <summary>
/// Compact JSON into one reused buffer. Numbers are written from integers, so no locale or runtime changes a digit.
/// </summary>
internal sealed class JsonWriter
{
    private const int MaxNumberBytes = 24;

    // "2026-12-21T10:15:
    private const int MinuteBytes = 18;

    private static readonly JsonKey TimeKey = new("time");

    private readonly byte[] digits = new byte[MaxNumberBytes];
    private readonly byte[] minuteText = new byte[MinuteBytes];
    private long unixMinute = Scaled.Unknown;
    private byte[] bytes = new byte[1024];
    private int length;

    public byte[] Bytes => bytes;

    public int Length => length;

    /// <summary>Starts a new payload with its opening brace.</summary>
    public void Start()
    {
        bytes[0] = (byte)'{';
        length = 1;
    }

    public void Key(JsonKey key)
    {
        int skipped = bytes[length - 1] == '{' ? 1 : 0;
        int count = key.Bytes.Length - skipped;
        if (length + count > bytes.Length)
        {
            Grow(count);
        }

        Array.Copy(key.Bytes, skipped, bytes, length, count);
        length += count;
    }

    public void Key(string key)
    {
        Comma();
        int count = key.Length;
        Reserve(count + 3);
        byte[] into = bytes;
        int at = length;
        into[at++] = (byte)'"';
        for (int i = 0; i < count; i++)
        {
            into[at++] = (byte)key[i];
        }

        into[at++] = (byte)'"';
        into[at++] = (byte)':';
        length = at;
    }

    /// <summary>A comma, unless this is the first in its object or list.</summary>
    [MethodImpl(Inline.Always)]
    public void Comma()
    {
        if (bytes[length - 1] != '{' && bytes[length - 1] != '[')
        {
            Raw(',');
        }
    }

    /// <summary>A count of 10^-decimals, without trailing zeros. An unknown value is left out.</summary>
    public void Number(string key, long value, int decimals = 0)
    {
        if (value != Scaled.Unknown)
        {
            Key(key);
            Digits(value, decimals);
        }
    }

    public void Number(JsonKey key, long value, int decimals = 0)
    {
        if (value != Scaled.Unknown)
        {
            Key(key);
            Digits(value, decimals);
        }
    }

    public void Flag(string key, bool value)
    {
        Key(key);
        Raw(value ? "true" : "false");
    }

    /// <summary>One of our own words, which need no escaping. An empty one is left out.</summary>
    public void Name(string key, string name)
    {
        if (name.Length > 0)
        {
            Key(key);
            Quoted(name);
        }
    }

    /// <summary>Starts a list, which <c>Raw(']')</c> ends.</summary>
    public void List(string key)
    {
        Key(key);
        Raw('[');
    }

    /// <summary>One of our own words, in a list.</summary>
    public void Item(string name)
    {
        Comma();
        Quoted(name);
    }

    /// <summary>Text from outside, escaped.</summary>
    public void Text(string key, Utf8Text text)
    {
        Key(key);
        Raw('"');
        Escaped(text, text.Length);
        Raw('"');
    }

    /// <summary>Members that a host has written as JSON already.</summary>
    public void Members(string? members)
    {
        if (members is { Length: > 0 })
        {
            Utf8Text text = Utf8.From(members);
            Comma();
            Reserve(text.Length);
            Array.Copy(text.Bytes, 0, bytes, length, text.Length);
            length += text.Length;
        }
    }

    /// <summary>UTC as 2026-12-21T10:15:30.000Z. An unknown time is left out.</summary>
    public void Time(long unixMs, bool isLeapSecond)
    {
        if (unixMs == Scaled.Unknown)
        {
            return;
        }

        unixMs -= isLeapSecond ? 1000 : 0;
        int ms = (int)(unixMs % 60_000);
        int second = isLeapSecond ? 60 : ms / 1000;
        Key(TimeKey);
        Minute(unixMs / 60_000);
        Reserve(8);
        byte[] into = bytes;
        int at = length;
        into[at] = (byte)('0' + (second / 10));
        into[at + 1] = (byte)('0' + (second % 10));
        into[at + 2] = (byte)'.';
        into[at + 3] = (byte)('0' + (ms / 100 % 10));
        into[at + 4] = (byte)('0' + (ms / 10 % 10));
        into[at + 5] = (byte)('0' + (ms % 10));
        into[at + 6] = (byte)'Z';
        into[at + 7] = (byte)'"';
        length = at + 8;
    }

    /// <summary>An opening quote and 2026-12-21.</summary>
    public void Date(int unixDay)
    {
        int date = Calendar.Date(unixDay);
        Padded('"', date / 10_000, 4);
        Padded('-', date / 100 % 100, 2);
        Padded('-', date % 100, 2);
    }

    public void Padded(char before, int value, int width)
    {
        Reserve(width + 1);
        bytes[length] = (byte)before;
        for (int i = width; i > 0; i--)
        {
            bytes[length + i] = (byte)('0' + (value % 10));
            value /= 10;
        }

        length += width + 1;
    }

    public void Digits(long value, int decimals)
    {
        // Unsigned, which divides faster.
        ulong rest = (ulong)(value < 0 ? -value : value);
        for (; decimals > 0 && rest % 10 == 0; decimals--)
        {
            rest /= 10;
        }

        // From the last digit to the first.
        byte[] into = digits;
        int at = MaxNumberBytes;
        if (decimals > 0)
        {
            for (int pointAt = at - decimals; at > pointAt; rest /= 10)
            {
                into[--at] = (byte)('0' + (int)(rest % 10));
            }

            into[--at] = (byte)'.';
        }

        do
        {
            into[--at] = (byte)('0' + (int)(rest % 10));
            rest /= 10;
        }
        while (rest != 0);

        if (value < 0)
        {
            into[--at] = (byte)'-';
        }

        int count = MaxNumberBytes - at;
        if (length + count > bytes.Length)
        {
            Grow(count);
        }

        Array.Copy(into, at, bytes, length, count);
        length += count;
    }

    /// <summary>
    /// About <paramref name="maxBytes"/> of the text, made safe inside a string. What is not UTF-8 becomes U+FFFD.
    /// </summary>
    public void Escaped(Utf8Text text, int maxBytes)
    {
        for (int at = text.Start; at < text.End && at - text.Start < maxBytes; at++)
        {
            int character = text.Bytes[at];
            int size = Utf8.CharacterLength(text.Bytes, at, text.End);
            if (size == 0)
            {
                Raw("\\ufffd");
            }
            else if (character < ' ' || character == 0x7F)
            {
                Raw("\\u00");
                Raw((char)('0' + (character >> 4)));
                Raw("0123456789abcdef"[character & 0x0F]);
            }
            else
            {
                Raw(character is '"' or '\\' ? "\\" : "");
                Reserve(size);
                Array.Copy(text.Bytes, at, bytes, length, size);
                length += size;
                at += size - 1;
            }
        }
    }

    [MethodImpl(Inline.Always)]
    public void Raw(char character)
    {
        if (length == bytes.Length)
        {
            Grow(1);
        }

        bytes[length++] = (byte)character;
    }

    public void Raw(string ascii)
    {
        int count = ascii.Length;
        Reserve(count);
        byte[] into = bytes;
        int at = length;
        for (int i = 0; i < count; i++)
        {
            into[at + i] = (byte)ascii[i];
        }

        length = at + count;
    }

    public void Raw(byte[] text)
    {
        if (length + text.Length > bytes.Length)
        {
            Grow(text.Length);
        }

        Array.Copy(text, 0, bytes, length, text.Length);
        length += text.Length;
    }

    // Most payloads are of the same minute as the one before.
    private void Minute(long minute)
    {
        if (minute == unixMinute)
        {
            Raw(minuteText);
            return;
        }

        int ofDay = (int)(minute % 1440);
        Date((int)(minute / 1440));
        Padded('T', ofDay / 60, 2);
        Padded(':', ofDay % 60, 2);
        Raw(':');
        Array.Copy(bytes, length - MinuteBytes, minuteText, 0, MinuteBytes);
        unixMinute = minute;
    }

    private void Quoted(string name)
    {
        Raw('"');
        Raw(name);
        Raw('"');
    }

    [MethodImpl(Inline.Always)]
    private void Reserve(int count)
    {
        if (length + count > bytes.Length)
        {
            Grow(count);
        }
    }

    private void Grow(int count)
    {
        byte[] larger = new byte[2 * (length + count)];
        Array.Copy(bytes, larger, length);
        bytes = larger;
    }
}
