"""Virtual controllers in the guest: hci0 and hci3 for the gateway, hci1 and hci2 for two devices.

Each link has a pair of controllers to itself, since btvirt mixes up the handles of a second one.
Run by itself, it sets all that up under a bluetoothd that systemd starts.
"""

import json
import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import dbus

ADAPTER = "org.bluez.Adapter1"
began_s = time.monotonic()


def until(what: str, holds: Callable[[], bool], deadline_s: float = 200) -> None:
    deadline = time.monotonic() + deadline_s
    while not holds():
        assert time.monotonic() < deadline, f"FAILED: {what}"
        time.sleep(1)
    print(f"ok at {time.monotonic() - began_s:.0f} s: {what}")


def adapters() -> dict[str, dict[str, object]]:
    try:
        root = dbus.SystemBus().get_object("org.bluez", "/", introspect=False)
        objects = root.GetManagedObjects(dbus_interface="org.freedesktop.DBus.ObjectManager")
    except dbus.DBusException:
        return {}
    return {path: found[ADAPTER] for path, found in objects.items() if ADAPTER in found}


def set_peripherals(name: str, value: object) -> None:
    for adapter in ("/org/bluez/hci1", "/org/bluez/hci2"):
        dbus.SystemBus().call_blocking(
            "org.bluez",
            adapter,
            "org.freedesktop.DBus.Properties",
            "Set",
            "ssv",
            [ADAPTER, name, value],
        )


def start_controllers() -> None:
    """On a busy machine one may miss its first command and stay without an address."""
    for _ in range(5):
        # When an inquiry ends, btvirt frees a timer whose event it may already have fetched, if it
        # was kept waiting. Only glibc's thread cache overwrites the pointer that it then calls.
        controllers = subprocess.Popen(
            ["btvirt", "-l4"],
            stdout=subprocess.DEVNULL,
            env={**os.environ, "GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"},
        )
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
    raise RuntimeError("the virtual controllers do not start")


def switch_peripherals_on() -> subprocess.Popen[bytes]:
    set_peripherals("Powered", True)
    set_peripherals("DiscoverableTimeout", dbus.UInt32(0))
    set_peripherals("Discoverable", True)
    set_peripherals("Pairable", True)
    return subprocess.Popen(["python3", "-B", "/share/peripherals.py", "/org/bluez/hci1"])


def await_controllers() -> None:
    until(
        "the controllers are up", lambda: [a["Powered"] for a in adapters().values()] == [True] * 4
    )
    # BlueZ would connect a dual-mode peripheral over the classic radio.
    set_peripherals("Powered", False)
    subprocess.run(
        ["btmgmt", "--index", "1", "bredr", "off"], stdin=os.pipe()[0], timeout=60, check=True
    )


def addresses() -> list[str]:
    return [str(adapters()[f"/org/bluez/hci{number}"]["Address"]) for number in range(4)]


if __name__ == "__main__":
    start_controllers()
    await_controllers()
    Path("/run/radio.json").write_text(json.dumps(addresses()))
    switch_peripherals_on().wait()
