// A PPS source that fires at each whole second. The kernel's own pps-ktimer is too coarse to pair with.
#include <linux/hrtimer.h>
#include <linux/module.h>
#include <linux/pps_kernel.h>

static struct pps_source_info about = {
  .name = "second",
  .mode = PPS_CAPTUREASSERT | PPS_OFFSETASSERT | PPS_CANWAIT | PPS_TSFMT_TSPEC,
  .owner = THIS_MODULE,
};
static struct pps_device *source;
static struct hrtimer timer;

static enum hrtimer_restart fire(struct hrtimer *due) {
  struct pps_event_time stamp;
  pps_get_ts(&stamp);
  pps_event(source, &stamp, PPS_CAPTUREASSERT, NULL);
  hrtimer_forward_now(due, NSEC_PER_SEC);
  return HRTIMER_RESTART;
}

static int __init start(void) {
  source = pps_register_source(&about, PPS_CAPTUREASSERT | PPS_OFFSETASSERT);
  if (IS_ERR(source)) return PTR_ERR(source);
  hrtimer_init(&timer, CLOCK_REALTIME, HRTIMER_MODE_ABS);
  timer.function = fire;
  hrtimer_start(&timer, ktime_set(ktime_get_real_seconds() + 1, 0), HRTIMER_MODE_ABS);
  return 0;
}

module_init(start);
MODULE_LICENSE("Dual MIT/GPL");
