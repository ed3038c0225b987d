"""What a dead station leaves with its broker, and what a central station makes of it."""

import time
import unittest
from typing import Any

from mqtt_peers import Network
from program import REPOSITORY, until
from station_rig import QUICK_ALARMS, Broker, Case, Station, Watcher
from test_payloads import validator

LEASE_S = 20
OFFLINE_ALARM = "pulsegate/desk/bed/ward:a/alarm"


class Retained(Case):
    def found(self, broker: Broker) -> dict[str, Any]:
        """All that a fresh subscriber is handed from the broker's store."""
        fresh = Watcher(self, broker.port, live=False)
        # It travels behind them.
        fresh.publish("end", "0")
        until(lambda: fresh.heard("end"))
        fresh.client.disconnect()
        return {one.topic: one.json for one in fresh.messages if one.retained}

    def bridged_to(self, hub: Broker) -> Broker:
        local = Broker(self, "local")
        lines = (REPOSITORY / "config/mosquitto/bridge.conf").read_text().splitlines(keepends=True)
        local.settings = (
            "".join(line for line in lines if not line.startswith("bridge_cafile"))
            .replace("listener 1883", f"listener {local.port}")
            .replace("hub.example:8883", f"127.0.0.1:{hub.port}")
        )
        return local.start()

    def test_all_is_well_lapses_with_its_station_and_not_before(self) -> None:
        hub = Broker(self).start()
        local = self.bridged_to(hub)
        watcher, away = Watcher(self, hub.port), Watcher(self, hub.port)
        away.client.disconnect()
        away.client.loop_stop()
        stations = {
            name: Station(self, name, local.url if name == "ward-a" else hub.url, QUICK_ALARMS)
            for name in ["live", "killed", "stopped", "ward-a"]
        }
        for station in stations.values():
            station.add_bed("well")
            station.add_bed("ill", 70)
        # More than the broker sends to a subscriber at a time.
        for number in range(25):
            stations["killed"].add_bed(f"bed-{number}")
        for station in stations.values():
            station.start()
        for name in stations:
            self.wait_for_both_beds(watcher, f"pulsegate/{name}/bed")

        local.process.kill()
        stations["ward-a"].kill()
        stations["killed"].kill()
        stations["stopped"].stop()
        lapsed_by_s = time.monotonic() + LEASE_S + 2
        while time.monotonic() < lapsed_by_s:
            found = self.found(hub)
            self.assertEqual(found["pulsegate/live/bed/well/availability"]["state"], "online")
            self.assertEqual(found["pulsegate/live/bed/well/alarms"]["alarms"], [])
            time.sleep(0.5)

        found = self.found(hub)
        online = {
            topic.split("/")[1]
            for topic, payload in found.items()
            if topic.endswith("/availability") and payload["state"] == "online"
        }
        self.assertEqual(online, {"live"})
        self.assertEqual(found["pulsegate/stopped/bed/well/availability"]["state"], "offline")
        for name in ["killed", "stopped"]:
            self.assertNotIn(f"pulsegate/{name}/bed/well/alarms", found)
            self.assertTrue(found[f"pulsegate/{name}/bed/ill/alarms"]["alarms"])

        # What has lapsed holds up nothing in a persistent session.
        away.client.reconnect()
        away.client.loop_start()
        until(lambda: away.last("pulsegate/killed/status") == {"state": "offline"})
        self.assertTrue(away.heard("pulsegate/killed/bed/ill/alarm"))

        # A bed with no availability left is still found and withdrawn.
        del stations["killed"].devices["ill"]
        stations["killed"].start()
        until(lambda: not any("killed/bed/ill" in topic for topic in self.found(hub)))

    def wait_for_both_beds(self, watcher: Watcher, beds: str) -> None:
        until(lambda: watcher.last(f"{beds}/well/availability").get("state") == "online")
        until(lambda: watcher.last(f"{beds}/well/alarms").get("alarms") == [])
        until(lambda: watcher.last(f"{beds}/ill/alarms").get("alarms"))

    def test_under_3_1_1_each_bed_has_a_will(self) -> None:
        broker = Broker(self).start()
        network = Network(self, broker.port)
        watcher = Watcher(self, broker.port)
        settings = "version = '3.1.1'\nretry_s = 0.2"
        station = Station(self, "ward", network.url, settings)
        for bed in "abc":
            station.add_bed(bed)

        def states() -> list[str]:
            found = self.found(broker)
            topics = [f"pulsegate/ward/bed/{bed}/availability" for bed in "abc"]
            return [found[topic]["state"] for topic in topics if topic in found]

        def wills_made() -> int:
            return (self.folder / "broker.log").read_text().count("as pulsegate-ward-bed-")

        station.start()
        until(lambda: wills_made() == 3 and states() == ["online"] * 3)
        network.hang_up()
        until(lambda: wills_made() == 6 and states() == ["online"] * 3)

        del station.devices["c"]
        station.configure()
        station.cli("reload")
        log = self.folder / "broker.log"
        until(lambda: "pulsegate-ward-bed-c disconnected" in log.read_text())
        station.kill()
        until(lambda: states() == ["offline"] * 2)
        validator("availability").validate(watcher.last("pulsegate/ward/bed/a/availability"))


class Central(Case):
    def setUp(self) -> None:
        super().setUp()
        self.broker = Broker(self).start()
        self.watcher = Watcher(self, self.broker.port)
        self.ward = Station(self, "ward", self.broker.url, f"retry_s = 0.2\n{QUICK_ALARMS}")
        self.ward.add_bed("a", 70)
        self.ward.start()
        settings = "retry_s = 0.2\n[central]\nsilent_s = 3"
        self.desk = Station(self, "desk", self.broker.url, settings).serve_http().start()
        until(lambda: self.shown().get("spo2_low", {}).get("stale") is False)

    def shown(self) -> dict[str, Any]:
        return {one["condition"]: one for one in self.desk.shown("ward", "a").get("alarms", [])}

    def expect_events(self, *expected: str) -> None:
        def published() -> list[str]:
            return [f"{one['event']} {one['cause']}" for one in self.watcher.alarms(OFFLINE_ALARM)]

        sql = "SELECT event || ' ' || cause FROM alarm_events ORDER BY rowid"
        until(lambda: published() == list(expected))
        until(lambda: [row[0] for row in self.desk.stored(sql)] == list(expected))
        for alarm in self.watcher.alarms(OFFLINE_ALARM):
            validator("alarm").validate(alarm)

    def test_station_offline_is_stored_published_and_audited(self) -> None:
        self.ward.kill()
        alarm_id = until(lambda: self.shown().get("station_offline"))["alarm_id"]
        response = self.desk.command("ward", "acknowledge", bed="a")
        self.assertEqual(response["data"], {"acknowledged": 2, "passed_on": False})
        [(bed, actor, detail)] = self.desk.stored(
            "SELECT bed, actor, detail FROM audit WHERE action = 'acknowledge'"
        )
        self.assertEqual((bed, actor), ("ward/a", "web"))
        self.assertIn("station_offline", detail)

        self.desk.kill()
        self.desk.start()
        self.assertFalse(until(lambda: self.shown().get("station_offline"))["acknowledged"])
        events = ["raised onset", "acknowledged operator", "raised restart"]
        self.expect_events(*events)
        self.ward.start()
        self.expect_events(*events, "cleared ended")
        self.assertEqual({one["alarm_id"] for one in self.watcher.heard(OFFLINE_ALARM)}, {alarm_id})
        self.assertEqual(
            self.desk.stored("SELECT id, bed, condition, cleared_utc NOT NULL FROM alarms"),
            [(alarm_id, "ward/a", "station_offline", 1)],
        )

    def test_a_dead_station_is_remembered_until_it_is_forgotten(self) -> None:
        self.assertIn("is running", self.desk.cli("forget", "--station", "ward").stderr)
        self.broker.stop()
        self.ward.kill()
        until(lambda: self.desk.stored("SELECT * FROM outbox"))
        self.desk.stop()
        (self.folder / "broker.state").unlink()
        self.broker.start()
        self.watcher = Watcher(self, self.broker.port)
        self.desk.start()
        self.assertIn("station_offline", self.desk.http("/health")["problems"])
        self.assertEqual(self.desk.shown("ward", "a")["state"], "offline")
        self.assertTrue(self.shown()["spo2_low"]["stale"])
        self.expect_events("raised onset", "raised restart")

        self.assertEqual(self.desk.cli("forget", "--station", "ward").stdout, "done\n")
        self.assertTrue(self.desk.stored("SELECT * FROM audit WHERE action = 'forget'"))
        self.expect_events("raised onset", "raised restart", "cleared unconfigured")
        self.watcher.publish("pulsegate/ward/status", {"state": "offline"}, True)
        self.watcher.publish("pulsegate/zed/status", {"state": "offline"}, True)
        self.desk.kill()
        self.desk.start()
        until(lambda: "zed" in self.desk.ward())
        self.assertEqual(list(self.desk.ward()), ["desk", "zed"])
        self.ward.start()
        until(lambda: self.desk.shown("ward", "a").get("state") == "online")

    def test_a_list_of_stations_that_cannot_be_read_is_a_fault(self) -> None:
        self.desk.stop()
        (self.folder / "desk.db.stations.json").write_text('{"format": 1, "stati')
        self.desk.start()
        self.assertIn("storage_fault", self.desk.http("/health")["problems"])
        self.assertTrue((self.folder / "desk.db.stations.json.corrupt-1").exists())
        until(lambda: "spo2_low" in self.shown())


if __name__ == "__main__":
    unittest.main()
