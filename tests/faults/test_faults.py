"""What must hold in the real daemon when the machine, the disk or a device fails."""

import json
import os
import random
import re
import resource
import socket
import sqlite3
import subprocess
import threading
import time
import tty
import unittest
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from program import PROGRAM, until
from station_rig import QUICK_ALARMS, Broker, Case, Station, Watcher

YEAR_S = 365 * 86400


class FaultCase(Case):
    """A station with a healthy patient on bed a."""

    def setUp(self) -> None:
        super().setUp()
        broker = Broker(self).start()
        self.watcher = Watcher(self, broker.port)
        self.station = Station(self, "s", broker.url, QUICK_ALARMS)
        self.patient = self.station.add_bed("a")

    def start(self, *environment: str) -> None:
        library = os.environ["FAULTS_LIBRARY"]
        self.station.start(f"LD_PRELOAD={library}", f"FAULTS={self.folder}", *environment)
        self.wait_for_vitals()

    def vitals(self, bed: str = "a") -> list[Any]:
        return self.watcher.heard(f"pulsegate/s/bed/{bed}/vitals")

    def wait_for_vitals(self, count: int = 2) -> None:
        wanted = len(self.vitals()) + count
        until(lambda: len(self.vitals()) >= wanted)

    def events(self, condition: str, bed: str = "a") -> list[Any]:
        alarms = self.watcher.alarms(f"pulsegate/s/bed/{bed}/alarm")
        return [alarm for alarm in alarms if alarm["condition"] == condition]

    def wait_for(self, condition: str, event: str) -> None:
        until(lambda: [one["event"] for one in self.events(condition)][-1:] == [event])

    def alarm_comes_and_goes(self) -> None:
        self.patient.spo2_pct = 70
        self.wait_for("spo2_low", "raised")
        self.patient.spo2_pct = 97
        self.wait_for("spo2_low", "cleared")

    def number(self, sql: str) -> Any:
        return until(lambda: self.station.stored(sql))[0][0]

    def stored_until_utc(self, bed: str) -> float:
        """When the bed's last stream would have ended, had it only the frames that are stored."""
        sessions = f"SELECT id FROM sessions WHERE bed = '{bed}'"
        stream = self.number(f"SELECT max(id) FROM streams WHERE session_id IN ({sessions})")
        blocks = f"piece, utc, frames - missing_frames AS n FROM {{}} WHERE stream_id = {stream}"
        sealed = self.station.stored("SELECT " + blocks.format("waveform"))
        last_piece = max((piece for piece, _, _ in sealed), default=0)
        tail = self.station.stored("SELECT " + blocks.format("waveform_tail"))
        stored = sealed + [block for block in tail if block[0] > last_piece]
        began_utc = self.number(f"SELECT started_utc FROM streams WHERE id = {stream}")
        by_count_utc = began_utc + sum(frames for _, _, frames in stored) / 100
        return float(min(by_count_utc, max(utc for _, utc, _ in stored)))

    def kill_at_random(self, kills: int) -> float:
        """Returns the most seconds of waveform that a kill lost."""
        self.station.settings += "latching = true\n"
        recovered = self.station.add_bed("b", 70)
        self.patient.spo2_pct = 70
        self.start()
        self.assertEqual(self.station.cli("admit", "a", "--patient", "P1").returncode, 0)
        until(lambda: self.events("spo2_low", "b"))
        recovered.spo2_pct = 97
        until(lambda: self.station.status()["beds"][1]["alarms"][0]["latched"])
        chance = random.Random(1)
        stored_events: set[Any] = set()
        most_lost_s = 0.0
        for kill in range(kills):
            # Most fall in start-up and recovery; every fifth in steady running.
            steady = kill % 5 == 0
            if steady:
                self.wait_for_vitals(3)
            time.sleep(chance.uniform(0, 1) if steady else chance.uniform(0, 0.7) ** 2)
            killed_utc = time.time()
            self.station.kill()
            if steady:
                self.assertEqual(self.number("PRAGMA integrity_check"), "ok")
                lost_s = [killed_utc - self.stored_until_utc(bed) for bed in "ab"]
                most_lost_s = max(most_lost_s, *lost_s)
                events = set(self.station.stored("SELECT id FROM alarm_events"))
                self.assertLessEqual(stored_events, events)
                stored_events = events
            self.station.start()
        self.wait_for_vitals(3)
        first, second = self.station.status()["beds"]
        self.assertEqual(first["patient"]["code"], "P1")
        self.assertEqual(self.number("SELECT count(*) FROM sessions"), 2)
        self.assertIn("spo2_low", [alarm["condition"] for alarm in second["alarms"]])
        self.assertEqual(self.events("spo2_low")[-1]["cause"], "restart")
        self.assertEqual(len({one["alarm_id"] for one in self.events("spo2_low")}), 1)
        until(lambda: self.number("SELECT count(*) FROM outbox") == 0)
        heard = {(one.json["id"],) for one in self.watcher.messages if one.topic.endswith("/alarm")}
        self.assertLessEqual(stored_events, heard)
        self.assertEqual(self.number("PRAGMA integrity_check"), "ok")
        return most_lost_s


class Kills(FaultCase):
    def test_sessions_alarms_and_the_database_outlast_them(self) -> None:
        self.kill_at_random(25)


class Disk(FaultCase):
    def outlast(self, begin: Any, end: Any) -> None:
        self.start()
        begin()
        self.wait_for("storage_fault", "raised")
        self.alarm_comes_and_goes()
        end()
        self.wait_for("storage_fault", "cleared")
        self.station.stop()
        self.assertEqual(self.number("SELECT count(*) = max(t_s) FROM vitals"), 1)
        self.assertEqual(self.number("SELECT count(*) FROM alarms WHERE condition = 'spo2_low'"), 1)
        self.assertEqual(self.number("PRAGMA integrity_check"), "ok")

    def test_full(self) -> None:
        self.outlast((self.folder / "full").touch, (self.folder / "full").unlink)

    def test_read_only(self) -> None:
        self.outlast((self.folder / "read-only").touch, (self.folder / "read-only").unlink)

    def test_stalled(self) -> None:
        self.outlast((self.folder / "stalled").touch, (self.folder / "stalled").unlink)

    def test_the_kernel_refuses_to_let_the_file_grow(self) -> None:
        def limit(size: int) -> None:
            no_limit = resource.RLIM_INFINITY
            resource.prlimit(self.station.process.pid, resource.RLIMIT_FSIZE, (size, no_limit))

        self.outlast(lambda: limit(20000), lambda: limit(resource.RLIM_INFINITY))


class Database(FaultCase):
    def test_a_corrupt_one_is_set_aside_whole(self) -> None:
        self.start()
        self.station.stop()
        sound = self.station.database.read_bytes()
        damaged = sound[:4096] + b"\xa5" * (len(sound) - 4096)
        self.station.database.write_bytes(damaged)
        self.start()
        self.alarm_comes_and_goes()
        until(lambda: self.number("SELECT count(*) FROM alarms"))
        self.assertEqual(Path(f"{self.station.database}.corrupt-1").read_bytes(), damaged)

    def test_one_that_is_damaged_while_in_use_is_set_aside_and_the_session_goes_on(self) -> None:
        self.start()
        self.station.cli("admit", "a", "--patient", "P1")
        until(lambda: self.station.stored("SELECT 1 FROM patients"))
        with closing(sqlite3.connect(self.station.database, timeout=30)) as other:
            other.execute("PRAGMA writable_schema = ON")
            other.execute("UPDATE sqlite_schema SET sql = 'damaged' WHERE name = 'vitals'")
            other.execute("PRAGMA schema_version = 9999")
            other.commit()
        until(Path(f"{self.station.database}.corrupt-1").exists)
        self.alarm_comes_and_goes()
        self.station.stop()
        self.assertEqual(self.number("SELECT code FROM patients"), "P1")
        self.assertEqual(self.number("SELECT count(*) FROM alarms WHERE condition = 'spo2_low'"), 1)

    def test_a_newer_one_is_refused_untouched(self) -> None:
        self.start()
        self.station.stop()
        with closing(sqlite3.connect(self.station.database)) as newer:
            newer.execute("PRAGMA user_version = 999")
        before = self.station.database.read_bytes()
        refused = self.station.cli("run")
        self.assertEqual(refused.returncode, 1)
        self.assertIn("newer Pulsegate", refused.stderr)
        self.assertEqual(self.station.database.read_bytes(), before)

    def test_a_second_daemon_is_refused_and_the_first_goes_on(self) -> None:
        self.start()
        self.assertIn("already running", self.station.cli("run").stderr)
        self.alarm_comes_and_goes()
        self.assertEqual(self.station.status()["mqtt"]["connected"], True)

    def test_backup_and_erase_while_it_runs(self) -> None:
        cli, copy = self.station.cli, self.folder / "copy.db"
        self.start()
        cli("admit", "a", "--patient", "CODE-7", "--name", "Ñandú")
        cli("note", "a", "A-private-note")
        self.alarm_comes_and_goes()
        until(lambda: self.station.stored("SELECT 1 FROM alarms WHERE condition = 'spo2_low'"))
        self.assertIn("is open", cli("erase", "--patient", "CODE-7", "--yes").stderr)
        cli("discharge", "a")
        self.wait_for_vitals()
        until(lambda: self.number("SELECT ended_utc FROM sessions WHERE id = 1"))
        self.assertEqual(
            json.loads(cli("sessions", "--search", "nandu", "--json").stdout)[0]["id"], 1
        )

        self.assertEqual(cli("backup", str(copy)).returncode, 0)
        self.assertIn("exists", cli("backup", str(copy)).stderr)
        rerun = ["analyze", "--session", "1", "--json"]
        self.assertEqual(cli(*rerun, "--set", f"storage.path={copy}").stdout, cli(*rerun).stdout)
        self.assertIn(b"A-private-note", copy.read_bytes())

        self.assertIn("--yes", cli("erase", "--patient", "CODE-7").stderr)
        self.assertEqual(cli("erase", "--patient", "CODE-7", "--yes").returncode, 0)
        left = (
            self.station.database.read_bytes() + Path(f"{self.station.database}-wal").read_bytes()
        )
        for text in ("CODE-7", "Ñandú", "A-private-note"):
            self.assertNotIn(text.encode(), left)
            self.assertNotIn(text, self.station.log())
        self.assertEqual(
            [one["action"] for one in json.loads(cli("audit", "--json").stdout)], ["erase"]
        )
        self.alarm_comes_and_goes()


class Date(FaultCase):
    def test_steps_of_years_change_no_duration_and_no_order(self) -> None:
        self.station.settings += "[session]\nidle_s = 600\n"
        began_s = time.monotonic()
        self.start()
        for step_s in (9 * YEAR_S, -20 * YEAR_S):
            (self.folder / "next").write_text(str(step_s))
            (self.folder / "next").rename(self.folder / "date-step")
            self.wait_for_vitals()
            self.alarm_comes_and_goes()
        self.station.stop()
        (session,) = json.loads(self.station.cli("sessions", "--json").stdout)
        self.assertLess(session["duration_s"], time.monotonic() - began_s + 2)
        seconds = [one["t"] for one in self.vitals()]
        self.assertEqual(seconds, list(range(seconds[0], seconds[0] + len(seconds))))
        self.assertEqual(
            [one["event"] for one in self.events("spo2_low")], ["raised", "cleared"] * 2
        )
        steps = self.station.stored(
            "SELECT detail ->> 'step_s' FROM audit WHERE action = 'clock_step'"
        )
        self.assertEqual([round(step_s / YEAR_S) for (step_s,) in steps], [9, -29])


class Check(FaultCase):
    def finding(self, fault: str, topic: str) -> str:
        self.station.configure()
        (self.folder / fault).touch()
        faulty = {"LD_PRELOAD": os.environ["FAULTS_LIBRARY"], "FAULTS": str(self.folder)}
        command = [PROGRAM, "check", "--config", str(self.station.file)]
        done = subprocess.run(
            command, env=os.environ | faulty, capture_output=True, text=True, check=False
        )
        return "".join(re.findall(rf"(?m)^\w+ +{topic}: .*(?:\n +-> .*)?", done.stdout))

    def test_a_short_disk_is_named_with_its_remedy(self) -> None:
        self.assertRegex(self.finding("short", "disk"), r"^warning .*only 40 MB free\n.*make room")

    def test_the_clock_is_trusted_only_with_a_time_server(self) -> None:
        self.assertRegex(self.finding("none", "clock"), r"^warning .*not synchronised.*\n.*set-ntp")
        self.assertRegex(self.finding("time-server", "clock"), r"^ok +clock: synchronised$")


class Devices(FaultCase):
    def pour(self, bed: str, chunk: bytes) -> None:
        """Writes the chunk to the bed's port over and over, as fast as it is taken."""
        ours, theirs = os.openpty()
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        self.station.add_device(bed, "berrymed-bci").symlink_to(os.ttyname(theirs))
        stop = threading.Event()

        def write() -> None:
            rest = chunk
            while not stop.wait(0.002):
                with suppress(BlockingIOError):
                    rest = rest[os.write(ours, rest) :] or chunk

        thread = threading.Thread(target=write)
        thread.start()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        self.addCleanup(thread.join)
        self.addCleanup(stop.set)

    def test_a_flood_is_shut_out_and_rubbish_gives_no_value(self) -> None:
        self.pour("flood", b"".join(bytes([0x85, 20 + i % 60, 5, 75, 97]) for i in range(1200)))
        self.pour("rubbish", random.Random(1).randbytes(4000))
        self.start()
        self.alarm_comes_and_goes()
        until(lambda: "far more than a real device" in self.station.log(), 300)
        until(lambda: self.events("device_offline", "flood"))
        self.alarm_comes_and_goes()
        self.station.stop()
        self.assertLess(self.number("SELECT count(*) FROM vitals"), 2 * 5 * 3600)
        self.assertLess(len(self.station.log().splitlines()), 200)
        self.assertLess(self.station.database.stat().st_size, 10e6)
        values = "vitals JOIN sessions s ON s.id = session_id AND coalesce(pulse_bpm, spo2_pct)"
        self.assertEqual(self.number(f"SELECT count(*) FROM {values} AND bed = 'rubbish'"), 0)
        self.assertEqual(self.number("SELECT count(*) FROM sessions WHERE bed = 'a'"), 1)

    def test_a_flapping_port_makes_one_session_and_few_lines(self) -> None:
        port = self.station.add_device("loose", "berrymed-bci")
        self.start()
        for _ in range(60):
            ours, theirs = os.openpty()
            tty.setraw(theirs)
            port.symlink_to(os.ttyname(theirs))
            for _ in range(5):
                os.write(ours, bytes([0x85, 50, 5, 75, 97]) * 5)
                time.sleep(0.05)
            port.unlink()
            os.close(ours)
            os.close(theirs)
        self.alarm_comes_and_goes()
        self.station.stop()
        self.assertEqual(self.number("SELECT count(*) FROM sessions WHERE bed = 'loose'"), 1)
        self.assertEqual(self.number("SELECT count(*) FROM streams"), 2)
        self.assertLess(self.station.log().count("loose"), 60)


class Service(FaultCase):
    def test_the_watchdog_is_fed_only_while_the_writer_works(self) -> None:
        manager = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.addCleanup(manager.close)
        manager.bind(str(self.folder / "notify"))
        said: list[bytes] = []

        def listen() -> None:
            while said[-1:] != [b"STOPPING=1"]:
                said.append(manager.recv(100))

        threading.Thread(target=listen, daemon=True).start()
        self.start(f"NOTIFY_SOCKET={self.folder}/notify", "WATCHDOG_USEC=2000000")
        until(lambda: len(said) > 2)
        self.assertEqual(said[:2], [b"READY=1", b"WATCHDOG=1"])
        # It sleeps, where a thread that waits for a real disk is in state D.
        (self.folder / "stalled").touch()
        until(lambda: "the watchdog is not fed" in self.station.log())
        self.wait_for_vitals()
        fed = len(said)
        self.wait_for_vitals(3)
        self.assertEqual(len(said), fed)
        (self.folder / "stalled").unlink()
        until(lambda: len(said) > fed)
        self.station.stop()
        until(lambda: said[-1] == b"STOPPING=1")


@unittest.skipUnless(os.environ.get("PULSEGATE_RIGS"), "needs an idle machine: ./run test --rigs")
class Deadlines(FaultCase):
    def test_200_kills_lose_two_seconds_at_most(self) -> None:
        most_lost_s = self.kill_at_random(200)
        print(f"The most that a kill lost: {most_lost_s:.2f} s")
        self.assertLess(most_lost_s, 2)

    def test_a_failing_disk_delays_no_alarm(self) -> None:
        self.start()
        for fault in ("full", "read-only", "stalled"):
            (self.folder / fault).touch()
            self.wait_for("storage_fault", "raised")
            for _ in range(5):
                began_s = time.monotonic()
                self.patient.spo2_pct = 70
                self.wait_for("spo2_low", "raised")
                # This includes the oximeter's own step and ours, of 50 ms each.
                self.assertLess(time.monotonic() - began_s, 0.25, fault)
                self.patient.spo2_pct = 97
                self.wait_for("spo2_low", "cleared")
            (self.folder / fault).unlink()
            self.wait_for("storage_fault", "cleared")


if __name__ == "__main__":
    unittest.main()
