"""The peer: what a user would write to carry gpsd's positions to MQTT. Usage: bridge.py GPSD_PORT BROKER_PORT"""
import json
import socket
import sys
import time

import gps
import paho.mqtt.client as mqtt

KEYS = ("time", "lat", "lon", "altHAE", "altMSL", "speed", "track", "climb")

broker = mqtt.Client()
broker.connect("127.0.0.1", int(sys.argv[2]))
broker.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
broker.loop_start()

while True:
    try:
        reports = gps.gps(host="127.0.0.1", port=sys.argv[1], mode=gps.WATCH_ENABLE | gps.WATCH_JSON)
        break
    except OSError:
        time.sleep(0.002)

for report in reports:
    if report["class"] == "TPV" and "lat" in report and "time" in report:
        position = {key: report[key] for key in KEYS if key in report}
        broker.publish("peer/position", json.dumps(position, separators=(",", ":")), qos=1, retain=True)
