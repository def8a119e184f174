using Mc149.Gateway.Nano.Logic;

namespace Mc149.Gateway.Tests.Nano;

public class SafeFileTests
{
    [Fact]
    public void After_any_run_of_power_cuts_a_file_is_its_last_content_or_the_one_being_written() =>
        Property.Holds(200, random =>
        {
            var flash = new FailingFlash();
            var file = new SafeFile(flash, "file", "new");
            byte[] last = [0, 0];
            file.Write(last);
            for (byte next = 1; next < 10; next++)
            {
                flash.StepsLeft = random.Next(6);
                bool isCut = Record.Exception(() => file.Write([next, next])) != null;

                byte[] read = file.Read()!;
                Assert.True(read.SequenceEqual([next, next]) || (isCut && read.SequenceEqual(last)));
                last = read;
            }
        });

    [Fact]
    public void A_write_that_falls_short_in_silence_fails_and_leaves_the_old_content()
    {
        var flash = new FailingFlash();
        var file = new SafeFile(flash, "file", "new");
        file.Write([1, 1]);
        flash.IsFull = true;

        Assert.Throws<InvalidOperationException>(() => file.Write([2, 2]));
        Assert.Equal([1, 1], file.Read());
    }

    private sealed class FailingFlash : IFlash
    {
        private readonly Dictionary<string, byte[]> files = [];

        public int StepsLeft { get; set; } = int.MaxValue;

        public bool IsFull { get; set; }

        public bool Exists(string path) => files.ContainsKey(path);

        public byte[] Read(string path) => files[path];

        public void Write(string path, byte[] bytes)
        {
            Step();
            files[path] = bytes[..1];
            Step();
            files[path] = IsFull ? [] : bytes;
        }

        public void Move(string from, string to)
        {
            Step();
            files.Add(to, files[from]);
            files.Remove(from);
        }

        public void Delete(string path)
        {
            Step();
            files.Remove(path);
        }

        private void Step()
        {
            if (StepsLeft-- == 0)
            {
                throw new IOException("the power is off");
            }
        }
    }
}
