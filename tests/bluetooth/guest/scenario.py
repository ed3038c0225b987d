"""Runs in the guest: the real bluetoothd on virtual controllers, through to a real Mosquitto.

Each link has a pair of controllers to itself, since btvirt mixes up the handles of a second one.
"""

import json
import os
import subprocess
import time
from pathlib import Path

import dbus

ADAPTER = "org.bluez.Adapter1"
began_s = time.monotonic()


def until(what, holds, deadline_s=200):
    deadline = time.monotonic() + deadline_s
    while not holds():
        assert time.monotonic() < deadline, f"FAILED: {what}"
        time.sleep(1)
    print(f"ok at {time.monotonic() - began_s:.0f} s: {what}")


def adapters():
    try:
        root = dbus.SystemBus().get_object("org.bluez", "/", introspect=False)
        objects = root.GetManagedObjects(dbus_interface="org.freedesktop.DBus.ObjectManager")
    except dbus.DBusException:
        return {}
    return {path: found[ADAPTER] for path, found in objects.items() if ADAPTER in found}


def set_peripherals(name, value):
    for adapter in ("/org/bluez/hci1", "/org/bluez/hci2"):
        dbus.SystemBus().call_blocking(
            "org.bluez",
            adapter,
            "org.freedesktop.DBus.Properties",
            "Set",
            "ssv",
            [ADAPTER, name, value],
        )


def start_controllers():
    """On a busy machine one may miss its first command and stay without an address."""
    for _ in range(5):
        controllers = subprocess.Popen(["btvirt", "-l4"], stdout=subprocess.DEVNULL)
        time.sleep(6)
        if (
            subprocess.run(["hciconfig"], capture_output=True, text=True, check=False).stdout.count(
                "00:AA:01"
            )
            == 4
        ):
            return
        controllers.kill()
        controllers.wait()


def switch_peripherals_on():
    set_peripherals("Powered", True)
    set_peripherals("DiscoverableTimeout", dbus.UInt32(0))
    set_peripherals("Discoverable", True)
    set_peripherals("Pairable", True)
    return subprocess.Popen(["python3", "-B", "/share/peripherals.py", "/org/bluez/hci1"])


def start_bluetoothd():
    process = subprocess.Popen(
        ["/usr/libexec/bluetooth/bluetoothd", "-n"], stderr=subprocess.DEVNULL
    )
    until(
        "the controllers are up", lambda: [a["Powered"] for a in adapters().values()] == [True] * 4
    )
    # BlueZ would connect a dual-mode peripheral over the classic radio.
    set_peripherals("Powered", False)
    subprocess.run(
        ["btmgmt", "--index", "1", "bredr", "off"], stdin=os.pipe()[0], timeout=60, check=True
    )
    return process


def newest(topic):
    lines = [
        line
        for line in Path("/run/heard").read_text().split("\n")[:-1]
        if line.startswith(f"pulsegate/rig/{topic} ")
    ]
    return json.loads(lines[-1].split(" ", 1)[1]) if lines else {}


def pulses():
    return [newest(f"bed/{bed}/vitals").get("pulse_bpm") for bed in ("ble", "spp")]


def alarms(bed):
    return {alarm["condition"] for alarm in newest(f"bed/{bed}/alarms").get("alarms", [])}


def streaming():
    return pulses() == [72, 60] and alarms("ble") | alarms("spp") <= {"signal_poor"}


start_controllers()
subprocess.Popen(["mosquitto"], stderr=subprocess.DEVNULL)
bluetoothd = start_bluetoothd()
first, berrymed, contec, second = (
    adapters()[f"/org/bluez/hci{number}"]["Address"] for number in range(4)
)
with Path("/run/heard").open("w") as heard:
    subprocess.Popen(["mosquitto_sub", "-h", "127.0.0.1", "-v", "-t", "pulsegate/#"], stdout=heard)
Path("/run/rig.toml").write_text(f"""
station = "rig"
log.level = "debug"
mqtt.url = "tcp://127.0.0.1:1883"
bluetooth.adapter = [{{address = "{first}"}}, {{address = "{second}"}}]
device = [
  {{bed = "ble", driver = "berrymed-bci", ble = "{berrymed}", adapter = "{first}"}},
  {{bed = "spp", driver = "contec-v7", spp = "{contec}", adapter = "{second}", pair = true}},
]
""")
with Path("/share/log").open("w") as log:
    daemon = subprocess.Popen(["pulsegate", "run", "--config", "/run/rig.toml"], stderr=log)
until(
    "the adapters are in use",
    lambda: "using the Bluetooth adapter" in Path("/share/log").read_text(),
)
peripherals = switch_peripherals_on()
until("both devices stream through to MQTT", streaming)

peripherals.kill()
set_peripherals("Powered", False)
until(
    "their power-off is an alarm",
    lambda: pulses() == [None, None] and "device_offline" in alarms("ble") & alarms("spp"),
)
peripherals = switch_peripherals_on()
until("both stream again", streaming)

bluetoothd.kill()
peripherals.kill()
until(
    "the death of bluetoothd is an alarm",
    lambda: pulses() == [None, None] and "adapter_fault" in alarms("ble"),
)
start_bluetoothd()
switch_peripherals_on()
until("both stream after its restart", streaming)

subprocess.Popen(["/usr/lib/systemd/systemd-udevd"], stderr=subprocess.DEVNULL)


def port_is_announced():
    Path("/sys/class/tty/ttyS1/uevent").write_text("add")
    return "/dev/ttyS1 was plugged in" in Path("/share/log").read_text()


until("udev tells of a new port", port_is_announced)
daemon.terminate()
assert daemon.wait() == 0
