"""Whatever the broker does, every alarm arrives, in order and with its true time."""

import itertools
import os
import socket
import sqlite3
import time
import unittest
from contextlib import closing
from datetime import datetime
from pathlib import Path

from mqtt_peers import Network, ScriptedBroker, packet, read_packet
from program import REPOSITORY, until
from station_rig import QUICK_ALARMS, Broker, Case, Station, Watcher

ALARM = "pulsegate/bench/bed/a/alarm"
STATUS = "pulsegate/bench/status"
RECONNECTS = int(os.environ.get("PULSEGATE_RECONNECTS", "2000"))
SHORT_SLEEPS = os.environ.get(
    "SHORT_SLEEPS", f"{REPOSITORY}/build/tests/dashboards/libshort_sleeps.so"
)


class BrokerFaults(Case):
    def setUp(self) -> None:
        super().setUp()
        self.broker = Broker(self).start()
        self.watcher = Watcher(self, self.broker.port)
        self.network = Network(self, self.broker.port)
        self.station = Station(self, "bench", self.network.url)
        self.oximeter = self.station.add_bed("a")

    def start(self, settings: str = "", *environment: str) -> None:
        self.station.settings = f"{settings}\n{QUICK_ALARMS}"
        self.station.start(*environment)
        until(lambda: self.watcher.last("pulsegate/bench/bed/a/vitals").get("spo2_pct"))

    def start_retrying_quickly(self, settings: str = "") -> None:
        self.assertTrue(Path(SHORT_SLEEPS).exists(), "build the target short_sleeps")
        # A sanitizer must hold no freed memory.
        sanitizer = f"ASAN_OPTIONS={os.environ.get('ASAN_OPTIONS', '')}"
        sanitizer += ":verify_asan_link_order=0:quarantine_size_mb=0"
        self.start(f"retry_s = 0.001\n{settings}", f"LD_PRELOAD={SHORT_SLEEPS}", sanitizer)

    def dip(self) -> None:
        """Raises an alarm and ends it."""
        sql = "SELECT 1 FROM alarm_events e JOIN alarms a ON a.id = alarm_id WHERE condition = "
        sql += "'spo2_low' LIMIT -1 OFFSET {}"
        for spo2_pct in [70, 97]:
            count = len(self.station.stored(sql.format(0)))
            self.oximeter.spo2_pct = spo2_pct
            self.wait_for_row(sql.format(count))

    def wait_for_row(self, sql: str) -> None:
        until(lambda: self.station.stored(sql))

    def check_all_arrive(self, at_least: int) -> None:
        stored = self.station.stored("SELECT id, utc FROM alarm_events ORDER BY rowid")
        self.assertGreaterEqual(len(stored), at_least)
        until(lambda: len(self.watcher.alarms(ALARM)) >= len(stored))
        heard = self.watcher.alarms(ALARM)[: len(stored)]
        self.assertEqual([alarm["id"] for alarm in heard], [row[0] for row in stored])
        for alarm, (_, utc_s) in zip(heard, stored, strict=True):
            said_s = datetime.fromisoformat(alarm["time"]).timestamp()
            self.assertAlmostEqual(said_s, utc_s, delta=0.5)
        until(lambda: self.station.stored("SELECT count(*) FROM outbox") == [(0,)])

    def test_down_and_restarted(self) -> None:
        self.station.url = self.broker.url
        self.start("retry_s = 0.5")
        for _ in range(2):
            self.broker.stop()
            self.dip()
            self.broker.start()
            self.dip()
        self.check_all_arrive(8)

    def test_restarted_with_nothing_remembered(self) -> None:
        self.oximeter.spo2_pct = 70
        self.start()
        until(lambda: self.watcher.heard(ALARM))
        self.broker.stop()
        (self.folder / "broker.state").unlink()
        self.broker.start()
        late = Watcher(self, self.broker.port)
        until(lambda: late.last("pulsegate/bench/bed/a/alarms").get("alarms"))
        until(lambda: late.last("pulsegate/bench/bed/a/availability").get("state") == "online")
        until(lambda: late.last("pulsegate/bench/status").get("state") == "online")
        until(lambda: late.last("homeassistant/device/bench/a/config"))

    def test_accepting_and_then_silent(self) -> None:
        """It takes all and answers pings, so only the missing acknowledgements give it away."""
        deaf = ScriptedBroker(self)
        deaf.acknowledges = False
        self.start("keepalive_s = 600")
        self.network.instead = deaf.serve
        self.network.hang_up()
        until(lambda: deaf.published)
        self.network.mend()
        self.dip()
        until(lambda: "the broker has stopped answering" in self.station.log())
        self.check_all_arrive(2)

    def check_the_will_follows_silence(self, settings: str) -> None:
        self.start(settings)
        until(lambda: self.watcher.last(STATUS).get("state") == "online")
        # The will of a later attempt must not stand in for this one's.
        self.network.instead = lambda _client: None
        self.network.one_way = True
        until(lambda: "not connected" in self.station.log())
        until(lambda: self.watcher.last(STATUS) == {"state": "offline"})
        late = Watcher(self, self.broker.port)
        self.assertEqual(until(lambda: late.last(STATUS)), {"state": "offline"})
        self.network.one_way = False
        self.network.mend()
        until(lambda: late.last(STATUS).get("state") == "online")

    def test_dropping_a_silent_broker_leaves_the_will(self) -> None:
        self.check_the_will_follows_silence("[central]")

    def test_the_will_is_left_under_3_1_1_and_the_shortest_keepalive(self) -> None:
        self.check_the_will_follows_silence("version = '3.1.1'\nkeepalive_s = 2")

    def test_a_stop_whose_last_status_is_stuck_leaves_the_will(self) -> None:
        self.broker.stop()
        self.broker.settings += "max_inflight_messages 1\n"
        self.broker.start()
        self.start("keepalive_s = 600")
        self.network.one_way = True
        self.dip()
        self.station.stop()
        until(lambda: self.watcher.last(STATUS) == {"state": "offline"})

    def test_an_orderly_stop_cancels_the_will(self) -> None:
        self.start()
        self.station.stop()
        until(lambda: "pulsegate-bench disconnected" in (self.folder / "broker.log").read_text())
        late = Watcher(self, self.broker.port)
        status = until(lambda: late.last(STATUS))
        self.assertEqual((status["state"], status["station"]), ("offline", "bench"))

    def test_accepting_and_never_answering_the_connect(self) -> None:
        def swallow(client: socket.socket) -> None:
            self.network.mend()
            while client.recv(4096):
                pass

        self.start()
        self.network.instead = swallow
        self.network.hang_up()
        self.dip()
        self.check_all_arrive(2)

    def test_a_silent_broker_does_not_keep_the_station_from_stopping(self) -> None:
        self.start("[central]")
        self.network.flowing.clear()
        self.dip()
        self.station.stop()
        self.network.mend()
        self.station.start()
        self.check_all_arrive(2)

    def test_thousands_of_failed_reconnects(self) -> None:
        def after_connect(answer: bytes, client: socket.socket) -> None:
            with client.makefile("rb") as stream:
                read_packet(stream)
            client.sendall(answer)

        def connack(reason: int) -> bytes:
            return packet(0x20, bytes([0, reason, 0]))

        # Hung up on, refused, unavailable, no MQTT at all, and dropped once accepted.
        answers = itertools.cycle(
            [b"", connack(0x87), connack(0x88), b"HTTP/1.1 400\r\n\r\n", connack(0)]
        )
        self.start_retrying_quickly("[central]")  # which has two clients in the one Paho
        self.network.instead = lambda client: after_connect(next(answers), client)
        self.network.hang_up()
        self.dip()
        until(lambda: self.network.connections > RECONNECTS // 10)
        process = Path(f"/proc/{self.station.process.pid}")
        memory_kb, files = self.station.memory_kb(), len(list((process / "fd").iterdir()))
        began_s = time.monotonic()
        until(lambda: self.network.connections > RECONNECTS * 1.1, RECONNECTS)
        grown_kb = self.station.memory_kb() - memory_kb
        print(f"{RECONNECTS} attempts in {time.monotonic() - began_s:.0f} s: {grown_kb:+} kB")
        # The growth depends on the machine's load, so like the deadlines it is judged with --rigs.
        if os.environ.get("PULSEGATE_RIGS"):
            self.assertLess(grown_kb, 256)
        self.assertNotIn("refuses a subscription", self.station.log())
        self.assertLess(len(list((process / "fd").iterdir())), files + 5)
        self.assertLess(len(self.station.log().splitlines()), 100)
        self.dip()
        self.network.mend()
        self.check_all_arrive(4)

    def test_what_waits_inside_paho_when_the_connection_drops_is_freed(self) -> None:
        def take_one_message(client: socket.socket) -> None:
            with client.makefile("rb") as stream:
                read_packet(stream)
                # With a Receive Maximum of 1, all behind the first message must wait.
                client.sendall(packet(0x20, b"\0\0\3\x21\0\1"))
                while read_packet(stream)[0] >> 4 != 3:
                    pass
            time.sleep(0.01)

        for bed in "bcdefgh":
            self.station.add_device(bed, "berrymed-bci")
        self.start_retrying_quickly()
        self.network.instead = take_one_message
        self.network.hang_up()
        until(lambda: self.network.connections > 50)
        memory_kb = self.station.memory_kb()
        until(lambda: self.network.connections > 350)
        grown_kb = self.station.memory_kb() - memory_kb
        print(f"300 drops with messages waiting: {grown_kb:+} kB")
        # The messages come to more than ten times this.
        # A sanitizer keeps much for each thread that has ended, and looks for leaks itself.
        if not os.environ.get("PULSEGATE_SANITIZED"):
            self.assertLess(grown_kb, 1024)

    def test_the_old_outbox_goes_out_when_a_disk_that_failed_at_the_start_returns(self) -> None:
        self.start()
        self.network.cut()
        self.dip()
        self.station.stop()
        with closing(sqlite3.connect(self.station.database, isolation_level=None)) as holder:
            # More than is read at a time.
            holder.execute(
                "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1200) "
                "INSERT INTO outbox (topic, payload) SELECT ?, json_object('id', i) FROM n",
                [ALARM],
            )
            rows = holder.execute("SELECT payload ->> 'id' FROM outbox ORDER BY sequence")
            waiting = [row[0] for row in rows]
            holder.execute("PRAGMA locking_mode = EXCLUSIVE")
            holder.execute("BEGIN EXCLUSIVE")
            self.watcher.messages.clear()
            self.network.mend()
            self.station.start()
            until(lambda: self.watcher.last(ALARM).get("condition") == "storage_fault")
        until(lambda: waiting[-1] in [alarm["id"] for alarm in self.watcher.heard(ALARM)])
        heard = [alarm["id"] for alarm in self.watcher.alarms(ALARM)]
        self.assertEqual([one for one in heard if one in waiting], waiting)
        until(lambda: self.station.stored("SELECT count(*) FROM outbox") == [(0,)])


if __name__ == "__main__":
    unittest.main()
