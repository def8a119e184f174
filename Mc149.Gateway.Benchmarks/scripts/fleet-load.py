#!/usr/bin/env python3
"""Measures the dashboard, and its page in headless Chromium, under a made-up fleet. All traffic stays on loopback.

Needs mosquitto and chromium on the path, and nothing beyond Python's own library.
"""

import argparse
import contextlib
import json
import math
import os
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request

# Notes how late a timer runs, and counts each task that would hold up a key press for over 50 ms.
PROBE = """
window.gapsMs = []; window.longTasks = 0;
new PerformanceObserver(list => longTasks += list.getEntries().length).observe({ type: 'longtask' });
{ let last = performance.now(); setInterval(() => { const now = performance.now(); gapsMs.push(Math.max(0, now - last - 50)); last = now; }, 50); }
"""

CLICK = """new Promise(done => {
  const rows = document.querySelectorAll('a.row'), row = rows[Math.floor(Math.random() * rows.length)], start = performance.now();
  row.click();
  const look = () => document.getElementById('name').textContent === row.dataset.id && document.querySelector('#track .here')
    ? done(performance.now() - start) : requestAnimationFrame(look);
  requestAnimationFrame(look);
})"""


class Page:
    """One tab of Chromium, driven over its DevTools pipe."""

    def __init__(self, stack, folder):
        (their_in, our_out), (our_in, their_out) = os.pipe(), os.pipe()
        flags = ["--headless", "--remote-debugging-pipe", f"--user-data-dir={folder}/chromium", "--window-size=1440,1100", "--no-first-run",
                 "--disable-background-networking", "--disable-component-update", "--disable-sync"] + ["--no-sandbox"] * (os.geteuid() == 0)
        start(stack, ["bash", "-c", f'exec chromium "$@" 3<&{their_in} 4>&{their_out}', "-", *flags], pass_fds=(their_in, their_out), stderr=subprocess.DEVNULL)
        os.close(their_in)
        os.close(their_out)
        self.input, self.output, self.pending, self.session = our_in, our_out, b"", {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)

    def call(self, method, **params):
        os.write(self.output, json.dumps({"id": 1, "method": method, "params": params, **self.session}).encode() + b"\0")
        while True:
            while b"\0" not in self.pending:
                self.pending += os.read(self.input, 1 << 20) or sys.exit("chromium ended early")
            text, self.pending = self.pending.split(b"\0", 1)
            if "id" in (message := json.loads(text)):
                return message["result"]

    def run(self, script):
        return self.call("Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True)["result"].get("value")


def start(stack, command, **options):
    process = subprocess.Popen(command, **options)
    stack.callback(process.wait)
    stack.callback(process.terminate)
    return process


def wait_for_line(process, part):
    return next((line for line in process.stderr if part in line), None) or sys.exit(f"{process.args[0]} did not start")


def packet(header, body):
    length, size = b"", len(body)
    while size > 127:
        length, size = length + bytes([size & 127 | 128]), size >> 7
    return bytes([header]) + length + bytes([size]) + body


def messages(index, second):
    """What one gateway publishes in one second, at the real gateway's periods."""
    stamp = time.strftime("%Y-%m-%dT%H:%M:%S.000Z", time.gmtime(second))
    angle = second / 30 + index
    yield "position", {"time": stamp, "fix": "ok", "lat": round(50 + index / 1000 + math.sin(angle) / 300, 8), "lon": round(8 + math.cos(angle) / 200, 8),
                       "altHAE": 172.4, "speed": 12.3, "track": 80.5, "climb": 0.01, "sats": 11 + second % 4, "gdop": 1.75}
    yield "time", {"time": stamp, "week": 2450, "tow": second % 604800, "leap": 18, "ppsOffsetNs": 12000 + hash((index, second)) % 2000, "ppsJitterNs": 800}
    if (second + index) % 5 == 0:
        yield "sky", {"time": stamp, "sats": [{"id": f"{'GR'[n % 2]}{n + 1:02}", "el": 5 + 4 * n, "az": n * 137 % 360, "snr": 30 + n, "used": n > 2} for n in range(18)]}
    if (second + index) % 10 == 0:
        alarms = ["noisy-link"] if (second // 10 + index) % 50 == 0 else []
        yield "health", {"time": stamp, "host": f"host-{index}", "state": "degraded" if alarms else "ok", "alarms": alarms, "uptime": 3600, "link": "up",
                         "protocol": "nvmx", "rate": 1, "interval": 0, "constellation": "both", "raim": "ok", "pps": "locked", "frames": second,
                         "checksumErrors": 0, "skippedBytes": 0, "queued": 0, "dropped": 0, "cpuTemp": 48.2, "serial": index, "firmware": "1.0.0-0"}


class Fleet(threading.Thread):
    """Publishes for every gateway over one MQTT 3.1.1 connection, spread evenly over each second."""

    def __init__(self, port, gateways):
        super().__init__(daemon=True)
        self.gateways, self.sent, self.stop = gateways, 0, threading.Event()
        self.link = socket.create_connection(("127.0.0.1", port))
        self.link.sendall(packet(0x10, b"\0\4MQTT\4\2\0\0\0\4load"))
        self.link.recv(4)

    def run(self):
        tenth = int(time.time()) * 10
        while not self.stop.wait(max(0, tenth / 10 - time.time())):
            batch = [(f"mc149/gw-{index}/{kind}".encode(), json.dumps(payload, separators=(",", ":")).encode())
                     for index in range(tenth % 10, self.gateways, 10) for kind, payload in messages(index, tenth // 10)]
            self.link.sendall(b"".join(packet(0x30, len(topic).to_bytes(2, "big") + topic + payload) for topic, payload in batch))
            self.sent += len(batch)
            tenth += 1


def usage_of(process):
    """Resident megabytes, and seconds of processor time."""
    with open(f"/proc/{process.pid}/stat") as file:
        fields = file.read().rsplit(")", 1)[1].split()
    return int(fields[21]) * os.sysconf("SC_PAGE_SIZE") / 1e6, (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def scrape(url):
    began = time.monotonic()
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url + "metrics") as response:
        return response.read().decode(), 1000 * (time.monotonic() - began)


def measure(options, stack):
    folder = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with open(f"{folder}/mosquitto.conf", "w") as file:
        file.write(f"listener {port} 127.0.0.1\nallow_anonymous true\n")
    mosquitto = shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin") or sys.exit("mosquitto is not installed")
    wait_for_line(start(stack, [mosquitto, "-c", file.name], stderr=subprocess.PIPE, text=True), " running")
    dashboard = start(stack, [options.binary, "dashboard", "--broker", f"mqtt://127.0.0.1:{port}", "--listen", "127.0.0.1:0", "--history", str(options.history)],
                      stderr=subprocess.PIPE, text=True)
    url = wait_for_line(dashboard, "http://").split()[-1]
    page = Page(stack, folder)
    page.call("Page.navigate", url=url)
    print(f"idle: {usage_of(dashboard)[0]:.0f} MB resident")

    fleet = Fleet(port, options.gateways)
    fleet.start()
    time.sleep(15)
    page.run(PROBE)
    began, cpu_before, clicks_ms, scrapes_ms = time.monotonic(), usage_of(dashboard)[1], [], []
    print("seconds  dashboard MB  page heap MB  rows")
    while (elapsed := time.monotonic() - began) < options.seconds:
        scrapes_ms.append(scrape(url)[1])
        clicks_ms.append(page.run(CLICK))
        page.call("HeapProfiler.collectGarbage")
        heap_mb = page.call("Runtime.getHeapUsage")["usedSize"] / 1e6
        rows = page.run("document.querySelectorAll('a.row').length")
        print(f"{elapsed:7.0f}  {usage_of(dashboard)[0]:12.1f}  {heap_mb:12.1f}  {rows:4}", flush=True)
        time.sleep(15)

    cpu_share = (usage_of(dashboard)[1] - cpu_before) / elapsed
    gaps_ms = sorted(page.run("gapsMs"))
    fleet.stop.set()
    time.sleep(1)
    metrics = scrape(url)[0]
    received = next(line.split()[1] for line in metrics.splitlines() if line.startswith("mc149_dashboard_messages_total"))
    print(f"messages: {fleet.sent} sent, {received} received; dashboard: {100 * cpu_share:.1f}% of one core")
    print(f"/metrics: {len(metrics) / 1e6:.2f} MB, median {statistics.median(scrapes_ms):.0f} ms")
    print(f"page's main thread, delay of a 50 ms timer: median {statistics.median(gaps_ms):.0f} ms, 99% {gaps_ms[len(gaps_ms) * 99 // 100]:.0f} ms, most {gaps_ms[-1]:.0f} ms")
    print(f"tasks over 50 ms: {page.run('longTasks')}; click to drawn track: median {statistics.median(clicks_ms):.0f} ms, most {max(clicks_ms):.0f} ms")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the published mc149")
    parser.add_argument("--gateways", type=int, default=1000)
    parser.add_argument("--seconds", type=int, default=300)
    parser.add_argument("--history", type=int, default=900, help="the dashboard's --history")
    with contextlib.ExitStack() as cleanup:
        measure(parser.parse_args(), cleanup)
