#!/usr/bin/env python3
"""Stores a year of one clock's record through the broker, and times its plot. Needs mosquitto and chromium."""

import contextlib
import math
import statistics
import sys
import time

from rig import Page, Rig

YEAR_MINUTES = 525_600

# From the change of the address until the frame after the one that shows the band.
DRAW = """new Promise(done => {
  const start = performance.now();
  location.hash = '%s';
  const isDrawn = () => document.querySelector('#record .band')?.getAttribute('d').length > 9000
    && document.querySelector('#record').textContent.includes('%s');
  const look = () => requestAnimationFrame(isDrawn() ? () => done(performance.now() - start) : look);
  look();
})"""


def stamp(minute):
    return time.strftime("%Y-%m-%dT%H:%M:00.000Z", time.gmtime(60 * minute))


def row(minute):
    mean = int(4000 * math.sin(minute / 9000))
    offsets = f',"minNs":{mean - 900},"maxNs":{mean + 1200},"meanNs":{mean},"rmsNs":{abs(mean) + 99}'
    paired = "0" if minute % 40_000 < 90 else "60" + offsets
    return "mc149/mast/time/stats", f'{{"time":"{stamp(minute)}","seconds":60,"paired":{paired}}}', 1


def measure(binary, stack):
    rig = Rig(stack, binary)
    first = int(time.time()) // 60 - YEAR_MINUTES
    for start in range(first, first + YEAR_MINUTES, 14_400):
        rig.publisher.send(row(minute) for minute in range(start, min(start + 14_400, first + YEAR_MINUTES)))
        while rig.publisher.sent > rig.metric("messages_total"):
            time.sleep(0.1)
    time.sleep(2)
    year = f"id=mast&from={stamp(first)}&to={stamp(first + YEAR_MINUTES)}"
    page = Page(stack, rig.folder)
    draws_ms = []
    for _ in range(9):
        page.call("Page.navigate", url="about:blank")
        page.call("Page.navigate", url=f"{rig.url}#id=mast")
        while not page.run("Boolean(document.querySelector('#record .band'))"):
            time.sleep(0.1)
        draws_ms.append(page.run(DRAW % (year, stamp(first + 40 * 1440)[:7])))
    print(f"a year drawn: median {statistics.median(draws_ms):.0f} ms, most {max(draws_ms):.0f} ms")
    report_ms = rig.get(f"api/time?{year}&limit=100000")[1]
    print(f"its report: {report_ms:.0f} ms; {rig.metric('history_bytes') / 1e6:.0f} MB")


if __name__ == "__main__":
    with contextlib.ExitStack() as cleanup:
        measure(sys.argv[1], cleanup)
