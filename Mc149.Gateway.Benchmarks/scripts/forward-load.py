#!/usr/bin/env python3
"""Measures how the dashboard keeps a stand-in for Traccar up with a fleet of metered vans. Needs mosquitto."""

import argparse
import asyncio
import contextlib
import json
import threading
import time
import urllib.parse

from rig import Rig

# A metered van on the move sends what a minute has gathered in one write.
FIXES_IN_MINUTE = 6


class Traccar:
    """Answers each request after the time of a round trip, and refuses one device."""

    def __init__(self, round_trip_s):
        self.round_trip_s, self.is_up = round_trip_s, True
        self.taken, self.out_of_order, self.last_ms = 0, 0, {}
        loop = asyncio.new_event_loop()
        server = loop.run_until_complete(asyncio.start_server(self.serve, "127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        threading.Thread(target=loop.run_forever, daemon=True).start()

    async def serve(self, reader, writer):
        with contextlib.suppress(asyncio.IncompleteReadError, ConnectionError):
            while True:
                head = await reader.readuntil(b"\r\n\r\n")
                await asyncio.sleep(self.round_trip_s)
                writer.write(b"HTTP/1.1 %d -\r\nContent-Length: 0\r\n\r\n" % self.take(head.split()[1].decode()))

    def take(self, target):
        query = dict(urllib.parse.parse_qsl(urllib.parse.urlsplit(target).query))
        if not self.is_up:
            return 503
        if query["id"] == "stranger":
            return 400
        self.taken += 1
        self.out_of_order += int(query["timestamp"]) <= self.last_ms.get(query["id"], 0)
        self.last_ms[query["id"]] = int(query["timestamp"])
        return 200


def minute_of(name, end_s):
    for step in range(FIXES_IN_MINUTE):
        second = end_s - 60 + (step + 1) * 60 // FIXES_IN_MINUTE
        stamp = time.strftime("%Y-%m-%dT%H:%M:%S.000Z", time.gmtime(second))
        fix = {"time": stamp, "fix": "ok", "lat": 50 + second % 1000 / 1e4, "lon": 8, "speed": 12.3, "track": 0}
        yield f"mc149/{name}/position", json.dumps(fix), 1


def measure(options, stack):
    traccar = Traccar(options.round_trip / 1000)
    rig = Rig(stack, options.binary, "--traccar", traccar.url)
    vans = [f"van-{index}" for index in range(options.vans)]
    rig.publisher.send(minute_of("stranger", int(time.time())))

    began, cpu_before, sent, most_behind = int(time.time()), rig.usage()[1], 0, 0
    for second in range(began, began + options.seconds):
        time.sleep(max(0, second + 1 - time.time()))
        most_behind = max(most_behind, sent - traccar.taken)
        for name in vans[second % 60::60]:
            rig.publisher.send(minute_of(name, second))
            sent += FIXES_IN_MINUTE
    rate = sent / options.seconds
    print(f"live: {rate:.0f} fixes a second, at most {most_behind} left a second later,",
          f"{100 * (rig.usage()[1] - cpu_before) / options.seconds:.1f}% of one core")

    traccar.is_up = False
    for minute in range(1, options.outage + 1):
        for name in vans:
            rig.publisher.send(minute_of(name, began + options.seconds + 60 * minute))
            sent += FIXES_IN_MINUTE
    while rig.metric("messages_total") < rig.publisher.sent:
        time.sleep(0.2)
    waiting, returned = sent - traccar.taken, time.monotonic()
    traccar.is_up = True
    while traccar.taken < sent and time.monotonic() - returned < 600:
        time.sleep(0.2)
    seconds = time.monotonic() - returned
    print(f"after an outage: {waiting} fixes in {seconds:.0f} s, {waiting / seconds / rate:.1f} times their own rate")
    print(f"taken: {traccar.taken} of {sent}, {traccar.out_of_order} twice or out of order; {rig.usage()[0]:.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the published mc149")
    parser.add_argument("--vans", type=int, default=1000)
    parser.add_argument("--seconds", type=int, default=120)
    parser.add_argument("--outage", type=int, default=10, help="minutes of fixes that gather while it is down")
    parser.add_argument("--round-trip", type=float, default=20, help="milliseconds")
    with contextlib.ExitStack() as cleanup:
        measure(parser.parse_args(), cleanup)
