using Mc149.Gateway.Platform.Linux;
using Mc149.Gateway.Receiver.Gpio;
using Mc149.Gateway.Receiver.Pps;

namespace Mc149.Gateway.Tests.Pps;

public class KernelHeaderTests : Scratch
{
    private const string Includes = """
        #include <stddef.h>
        #include <linux/gpio.h>
        #include <linux/pps.h>
        #include <linux/stat.h>

        """;

    [Fact]
    public void Request_numbers_and_layouts_are_those_of_the_kernels_headers()
    {
        (string InC, long Ours)[] facts =
        [
            ("GPIO_GET_CHIPINFO_IOCTL", GpioChip.GetChipInfo),
            ("offsetof(struct gpiochip_info, lines)", GpioChip.ChipLinesAt),
            ("GPIO_V2_GET_LINEINFO_IOCTL", GpioPulses.GetLineInfo),
            ("offsetof(struct gpio_v2_line_info, offset)", GpioPulses.LineInfoOffsetAt),
            ("offsetof(struct gpio_v2_line_info, consumer)", GpioPulses.LineInfoConsumerAt),
            ("GPIO_V2_GET_LINE_IOCTL", GpioPulses.RequestLine),
            ("sizeof(struct gpio_v2_line_request)", GpioPulses.RequestBytes),
            ("offsetof(struct gpio_v2_line_request, consumer)", GpioPulses.RequestConsumerAt),
            ("offsetof(struct gpio_v2_line_request, config.flags)", GpioPulses.RequestFlagsAt),
            ("offsetof(struct gpio_v2_line_request, num_lines)", GpioPulses.RequestLineCountAt),
            ("offsetof(struct gpio_v2_line_request, fd)", GpioPulses.RequestDescriptorAt),
            ("sizeof(struct gpio_v2_line_event)", GpioPulses.EventBytes),
            ("GPIO_V2_LINE_FLAG_INPUT", GpioPulses.Input),
            ("GPIO_V2_LINE_FLAG_EDGE_RISING", GpioPulses.Rising),
            ("GPIO_V2_LINE_FLAG_EDGE_FALLING", GpioPulses.Falling),
            ("GPIO_V2_LINE_FLAG_EVENT_CLOCK_REALTIME", GpioPulses.WallClock),
            ("PPS_FETCH", KernelPpsPulses.Fetch),
            ("sizeof(struct pps_fdata)", KernelPpsPulses.DataBytes),
            ("offsetof(struct pps_fdata, info.clear_sequence)", KernelPpsPulses.ClearSequenceAt),
            ("offsetof(struct pps_fdata, info.assert_tu)", KernelPpsPulses.AssertTimeAt),
            ("offsetof(struct pps_fdata, info.clear_tu)", KernelPpsPulses.ClearTimeAt),
            ("offsetof(struct pps_fdata, timeout)", KernelPpsPulses.TimeoutAt),
            ("PPS_GETCAP", KernelPpsPulses.GetCapabilities),
            ("PPS_CAPTURECLEAR", KernelPpsPulses.CapturesClear),
            ("offsetof(struct statx, stx_mode)", FileStatus.ModeAt),
            ("offsetof(struct statx, stx_dev_major)", FileStatus.DeviceAt),
            ("sizeof(struct statx)", FileStatus.Bytes),
            ("offsetof(struct statx, stx_ino)", FileStatus.InodeAt),
            ("offsetof(struct statx, stx_atime)", FileStatus.ReadTimeAt),
            ("offsetof(struct statx, stx_ctime)", FileStatus.ChangeTimeAt),
        ];
        string source = Includes + string.Concat(facts.Select(StaticAssertion));

        Result result = Child.Run(Needs.Tool("gcc"), "-fsyntax-only", Write("layouts.c", source));

        Assert.Equal((0, ""), (result.ExitCode, result.Errors));
    }

    private static string StaticAssertion((string InC, long Ours) fact) =>
        $"_Static_assert({fact.InC} == {fact.Ours}, \"{fact.InC}\");\n";
}
