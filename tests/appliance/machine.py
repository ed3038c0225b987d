"""A Debian machine in QEMU, and a USB oximeter to plug into it."""

import json
import random
import shutil
import socket
import subprocess
import threading
import time
from pathlib import Path

TESTS = Path(__file__).parent.parent
DEADLINE_S = 400


class Machine:
    """Runs on its own copy of the guest's disk, which outlasts a power cut."""

    def __init__(self, guest: Path, folder: Path) -> None:
        self.guest = guest
        self.folder = folder
        self.usb_socket = folder / "usb"
        self.share = folder / "share"
        shutil.copytree(TESTS / "appliance/inside", self.share)
        for name in "oximeter_frames.py", "peripherals.py", "radio.py":
            shutil.copy(TESTS / "bluetooth/guest" / name, self.share)
        subprocess.run(["cp", "--sparse=always", guest / "disk.img", folder], check=True)

    def boot(self) -> None:
        agent = self.folder / "agent"
        agent.unlink(missing_ok=True)
        devices = f"""
            -chardev socket,id=agent,path={agent}
            -device virtio-serial -device virtserialport,chardev=agent
            -chardev socket,id=usb,path={self.usb_socket},server=on,wait=off
            -device qemu-xhci -device usb-serial,chardev=usb,serial=1""".split()
        with socket.create_server(str(agent), family=socket.AF_UNIX) as server:
            server.settimeout(DEADLINE_S)
            disk = self.folder / "disk.img"
            self.qemu = subprocess.Popen(
                [TESTS / "guest/boot", self.guest, disk, self.share, "/sbin/init", *devices]
            )
            with server.accept()[0] as connection:
                connection.settimeout(DEADLINE_S)
                self.agent = connection.makefile("rw")
        assert self.agent.readline() == "ready\n"

    def cut_power(self) -> None:
        """All that the guest's kernel has not yet handed to the disk is lost."""
        self.qemu.kill()
        self.qemu.wait()
        self.agent.close()

    def attempt(self, command: str) -> tuple[int, str]:
        print(json.dumps(command), file=self.agent, flush=True)
        status, output = json.loads(self.agent.readline())
        return status, output.strip()

    def run(self, command: str) -> str:
        status, output = self.attempt(command)
        assert status == 0, f"`{command}` gave {status}:\n{output}"
        return output


class Oximeter:
    """A BerryMed behind an FTDI bridge, silent until it is given a value to show."""

    RATE_HZ = 100
    PULSE_BPM = 72

    def __init__(self, machine: Machine) -> None:
        self.spo2_pct: int | None = None
        self.sent_frames = 0
        self.plugged = True
        self.cable = socket.socket(socket.AF_UNIX)
        self.cable.connect(str(machine.usb_socket))
        self.sender = threading.Thread(target=self.send, daemon=True)
        self.sender.start()

    def send(self) -> None:
        due_s = time.monotonic()
        while self.plugged:
            due_s += 2 / self.RATE_HZ
            time.sleep(max(0, due_s - time.monotonic()))
            if self.spo2_pct is not None:
                # No two beats are quite alike, or the device would seem to loop.
                beat, phase = divmod(self.sent_frames, 84)
                wave = 90 - phase + random.Random(beat).randrange(3)
                frames = bytes([0x85, wave, 0x07, self.PULSE_BPM, self.spo2_pct]) * 2
                try:
                    self.cable.sendall(frames)
                except OSError:
                    return
                self.sent_frames += 2

    def unplug(self) -> None:
        self.plugged = False
        self.sender.join()
        self.cable.close()
