"""A BerryMed over BLE and a Contec over SPP: one on the adapter given, the other on any."""

import os
import sys
import time

import dbus
import dbus.service
from dbus.mainloop.glib import DBusGMainLoop
from gi.repository import GLib
from oximeter_frames import berrymed_packets, contec_packets

ADAPTER = sys.argv[1]
BERRYMED_PACKETS = berrymed_packets(20)
CONTEC_PACKETS = contec_packets(12)
SERVICE = "49535343-fe7d-4ae5-8fa9-9fafd205e455"
PROPERTIES = "org.freedesktop.DBus.Properties"
CHARACTERISTIC = "org.bluez.GattCharacteristic1"
# One bluetoothd serves both ends and lets a UUID be registered once, so this end registers another
# and names the serial port only in the record that the gateway looks up.
RECORD = """<record>
<attribute id="0x0001"><sequence><uuid value="0x1101"/></sequence></attribute>
<attribute id="0x0004"><sequence><sequence><uuid value="0x0100"/></sequence>
<sequence><uuid value="0x0003"/><uint8 value="6"/></sequence></sequence></attribute>
<attribute id="0x0005"><sequence><uuid value="0x1002"/></sequence></attribute>
</record>"""


def repeat(period_s, send):
    """Calls send() once for each period, making up for a late timer, until it returns False."""
    due_s = time.monotonic()

    def step():
        nonlocal due_s
        while due_s < time.monotonic():
            due_s += period_s
            if not send():
                return False
        return True

    GLib.timeout_add(int(period_s * 1000), step)


class Application(dbus.service.Object):
    @dbus.service.method("org.freedesktop.DBus.ObjectManager", out_signature="a{oa{sa{sv}}}")
    def GetManagedObjects(self):
        def characteristic(uuid, flag):
            return {
                CHARACTERISTIC: {
                    "UUID": uuid,
                    "Service": dbus.ObjectPath("/app/s"),
                    "Flags": [flag],
                }
            }

        return {
            "/app/s": {"org.bluez.GattService1": {"UUID": SERVICE, "Primary": True}},
            "/app/s/notify": characteristic("49535343-1e4d-4bd9-ba61-23c647249616", "notify"),
            "/app/s/write": characteristic("49535343-8841-43f4-a8d4-ecbe34729bb3", "write"),
        }


class Stream(dbus.service.Object):
    notifying = False

    @dbus.service.method(CHARACTERISTIC)
    def StartNotify(self):
        self.notifying = True

    @dbus.service.method(CHARACTERISTIC)
    def StopNotify(self):
        self.notifying = False

    @dbus.service.signal(PROPERTIES, signature="sa{sv}as")
    def PropertiesChanged(self, interface, changed, invalidated):
        pass

    def send(self):
        if self.notifying:
            self.PropertiesChanged(
                CHARACTERISTIC, {"Value": dbus.ByteArray(next(BERRYMED_PACKETS))}, []
            )
        return True


class Advertisement(dbus.service.Object):
    @dbus.service.method(PROPERTIES, in_signature="s", out_signature="a{sv}")
    def GetAll(self, _interface):
        return {"Type": "peripheral", "LocalName": "BerryMed", "Discoverable": True}


class SerialPort(dbus.service.Object):
    @dbus.service.method("org.bluez.Profile1", in_signature="oha{sv}")
    def NewConnection(self, _device, descriptor, _properties):
        port = descriptor.take()
        heard = b""

        def send():
            nonlocal heard
            try:
                if bytes.fromhex("7D81A1") in heard:
                    os.write(port, next(CONTEC_PACKETS))
                heard += os.read(port, 100)
            except BlockingIOError:
                pass
            except OSError:
                os.close(port)
                return False
            return True

        os.set_blocking(port, False)
        repeat(0.2, send)


class Agent(dbus.service.Object):
    """An oximeter has no keys, and agrees to any pairing."""

    @dbus.service.method("org.bluez.Agent1", in_signature="o")
    def RequestAuthorization(self, device):
        pass

    @dbus.service.method("org.bluez.Agent1", in_signature="ou")
    def RequestConfirmation(self, device, passkey):
        pass


def register(path, interface, method, signature, *arguments):
    bus.call_async(
        "org.bluez",
        path,
        "org.bluez." + interface,
        method,
        signature,
        arguments,
        lambda: None,
        lambda error: sys.exit(f"{method}: {error}"),
    )


DBusGMainLoop(set_as_default=True)
bus = dbus.SystemBus()
exported = [
    Application(bus, "/app"),
    Advertisement(bus, "/advertisement"),
    SerialPort(bus, "/serial"),
    Agent(bus, "/agent"),
]
repeat(0.2, Stream(bus, "/app/s/notify").send)
register(ADAPTER, "GattManager1", "RegisterApplication", "oa{sv}", "/app", {})
register(ADAPTER, "LEAdvertisingManager1", "RegisterAdvertisement", "oa{sv}", "/advertisement", {})
register(
    "/org/bluez",
    "ProfileManager1",
    "RegisterProfile",
    "osa{sv}",
    "/serial",
    "7e5a0001-0000-4000-8000-000000000001",
    {
        "Role": "server",
        "Channel": dbus.UInt16(6),
        "ServiceRecord": RECORD,
        "RequireAuthentication": False,
        "RequireAuthorization": False,
    },
)
register("/org/bluez", "AgentManager1", "RegisterAgent", "os", "/agent", "NoInputNoOutput")
register("/org/bluez", "AgentManager1", "RequestDefaultAgent", "o", "/agent")
GLib.MainLoop().run()
