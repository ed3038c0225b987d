"""An answer of "ok" means stored or says that it does not, at each door of the real daemon."""

import json
import signal
import threading
import unittest
from typing import Any

import test_faults
from program import until
from station_rig import Station


class Stored(test_faults.FaultCase):
    def setUp(self) -> None:
        super().setUp()
        self.station.settings = "commands = true\n" + self.station.settings
        self.station.serve_http()
        self.doors = [self.by_socket, self.by_http, self.by_mqtt]

    def by_socket(self, verb: str, **arguments: str) -> Any:
        flags = [f"--{name}={value}" for name, value in arguments.items()]
        done = self.station.cli(verb, "a", "--json", *flags)
        self.assertEqual(done.returncode, 0)
        return json.loads(done.stdout)

    def by_http(self, verb: str, **arguments: str) -> Any:
        return self.station.command("s", verb, bed="a", **arguments)["data"]

    def by_mqtt(self, verb: str, **arguments: str) -> Any:
        topic = f"pulsegate/s/response/{verb}"
        heard = len(self.watcher.heard(topic))
        self.watcher.publish(f"pulsegate/s/request/{verb}", {"bed": "a", **arguments})
        return until(lambda: self.watcher.heard(topic)[heard:])[0]["data"]

    def patient_code(self) -> Any:
        return (self.station.status()["beds"][0]["patient"] or {}).get("code")

    def test_what_was_answered_outlasts_a_kill(self) -> None:
        self.start()
        for door in self.doors:
            (self.folder / "stalled").touch()
            slow_disk = threading.Timer(1, (self.folder / "stalled").unlink)
            slow_disk.start()
            # A busy machine may miss the deadline, and the answer then promises nothing.
            while "stored" in door("admit", patient=door.__name__):
                pass
            self.station.kill()
            slow_disk.join()
            self.start()
            self.assertEqual(self.patient_code(), door.__name__)
            door("discharge")

    def test_a_disk_that_has_just_stalled_is_told_at_each_door(self) -> None:
        self.start()
        for door in self.doors:
            (self.folder / "stalled").touch()
            data = door("admit", patient=door.__name__)
            self.assertIs(data.get("stored"), False)
            self.assertIn("lost at a restart", data["warning"])
            self.assertEqual(self.patient_code(), door.__name__)
            (self.folder / "stalled").unlink()
            until(lambda: "stored" not in self.by_socket("discharge"))
        self.assertEqual(self.number("SELECT count(*) FROM patients"), 3)

    def test_an_alarm_is_silenced_on_a_full_disk_and_from_a_central_station(self) -> None:
        self.start()
        desk = Station(self, "desk", self.station.url, "[central]\n").serve_http().start()
        (self.folder / "full").touch()
        self.wait_for("storage_fault", "raised")
        done = self.station.cli("acknowledge", "a")
        self.assertEqual(
            (done.returncode, done.stdout), (0, "done, but not stored; acknowledged 1\n")
        )
        self.assertRegex(done.stderr, "warning: the command is in force.*full")
        self.wait_for("storage_fault", "acknowledged")
        until(lambda: desk.shown("s", "a").get("vitals"))
        response = desk.command("s", "pause", bed="a")
        self.assertEqual((response["status"], response["data"]["stored"]), ("ok", False))

    def test_a_command_that_was_given_up_is_not_carried_out_later(self) -> None:
        self.start()
        self.station.process.send_signal(signal.SIGSTOP)
        done = self.station.cli("admit", "a", "--patient", "P1")
        self.station.process.send_signal(signal.SIGCONT)
        self.wait_for_vitals()
        self.assertIsNone(self.patient_code())
        self.assertEqual(done.returncode, 1)
        self.assertIn("withdrawn", done.stderr)


if __name__ == "__main__":
    unittest.main()
