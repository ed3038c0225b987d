"""What the daemon assumes of Paho and of a broker, held to the bytes on the wire."""

import subprocess
import unittest

from mqtt_peers import ScriptedBroker, packet
from program import until
from station_rig import QUICK_ALARMS, Broker, Case, Station, Watcher

ALARM = "pulsegate/bench/bed/a/alarm"


class Protocol(Case):
    def alarming(self, broker: ScriptedBroker, settings: str = "") -> Station:
        station = Station(self, "bench", broker.url, settings + QUICK_ALARMS)
        station.add_bed("a", 70)
        return station.start()

    def test_a_refused_subscription_is_reported_and_holds_up_no_alarm(self) -> None:
        for version, refusal in [("5", 0x87), ("3.1.1", 0x80)]:
            with self.subTest(version):
                broker = ScriptedBroker(self)
                broker.subscription_code = refusal
                name = f"v{version}"
                station = Station(self, name, broker.url, f"commands = true\nversion = '{version}'")
                station.add_bed("a", 70)
                self.check_refused_subscription(broker, station.start())

    def check_refused_subscription(self, broker: ScriptedBroker, station: Station) -> None:
        until(lambda: station.prefix + "bed/a/alarm" in broker.topics())
        self.assertEqual(
            station.status()["mqtt"]["problem"],
            f"the broker refuses a subscription to {station.prefix}request/+",
        )
        # The others carry the beds' wills.
        self.assertEqual(len([one for one in broker.connects if b"/status" in one]), 1)

    def test_a_disconnect_from_the_broker_is_explained(self) -> None:
        broker = ScriptedBroker(self)
        station = self.alarming(broker)
        until(lambda: ALARM in broker.topics())
        broker.client.sendall(packet(0xE0, b"\x8e\0"))
        until(lambda: "another client has our mqtt.client_id" in station.log())
        until(lambda: broker.connections == 2)

    def test_an_alarm_cut_off_in_flight_is_sent_again_and_not_called_refused(self) -> None:
        broker = ScriptedBroker(self)
        broker.acknowledges = False
        station = self.alarming(broker)
        until(lambda: ALARM in broker.topics())
        broker.acknowledges = True
        broker.hang_up()
        until(lambda: broker.topics().count(ALARM) >= 2)
        until(lambda: station.status()["mqtt"]["outbox"] == 0)
        self.assertNotIn("refuses", station.log())

    def test_the_brokers_receive_maximum_is_kept_and_our_packet_size_stated(self) -> None:
        broker = ScriptedBroker(self)
        broker.connack_properties = b"\x21\0\2"
        broker.acknowledges = False
        station = self.alarming(broker)
        until(lambda: station.stored("SELECT * FROM outbox") and broker.unacknowledged)
        self.assertEqual(len(broker.unacknowledged), 2)
        self.assertEqual(broker.connect[10:16], b"\5\x27" + (256 << 10).to_bytes(4))

    def test_a_web_proxy_in_the_environment_is_not_used(self) -> None:
        broker, proxy = ScriptedBroker(self), ScriptedBroker(self)
        address = f"http://127.0.0.1:{proxy.port}"
        Station(self, "bench", broker.url).start(f"http_proxy={address}", f"https_proxy={address}")
        until(lambda: broker.published or proxy.connections)
        self.assertEqual(proxy.connections, 0)

    def test_requests_too_large_for_us_do_not_block_later_ones(self) -> None:
        broker = Broker(self).start()
        watcher = Watcher(self, broker.port)
        station = Station(self, "bench", broker.url, "commands = true").start()
        until(lambda: watcher.last("pulsegate/bench/heartbeat"))
        for _ in range(25):
            watcher.publish("pulsegate/bench/request/status", " " * 300_000)
        watcher.publish("pulsegate/bench/request/status", {"transaction": 1})
        response = until(lambda: watcher.last("pulsegate/bench/response/status"))
        self.assertEqual((response["status"], response["transaction"]), ("ok", 1))
        self.assertNotIn("not connected", station.log())


class ClientCertificates(Case):
    def setUp(self) -> None:
        super().setUp()
        self.make_certificate("authority")
        self.make_certificate("server", "authority")
        self.make_certificate("bench", "authority")
        self.make_certificate("stranger")
        self.broker = Broker(self)
        self.broker.settings = (
            f"listener {self.broker.port} 127.0.0.1\nrequire_certificate true\n"
            f"use_identity_as_username true\ncafile {self.folder}/authority.pem\n"
            f"certfile {self.folder}/server.pem\nkeyfile {self.folder}/server.key\n"
        )
        self.broker.start()

    def station(self, settings: str) -> Station:
        url = f"ssl://localhost:{self.broker.port}"
        station = Station(self, "bench", url, f"ca_file = 'authority.pem'\n{settings}\n")
        station.configure()
        return station

    def check(self, settings: str) -> tuple[int, str]:
        outcome = self.station(settings).cli("check")
        return outcome.returncode, outcome.stdout + outcome.stderr

    def test_alarms_go_out_under_a_certificate_from_the_brokers_authority(self) -> None:
        station = self.station("cert_file = 'bench.pem'\nkey_file = 'bench.key'")
        station.add_bed("a", 70)
        station.start()
        until(lambda: station.stored("SELECT * FROM alarms"))
        until(lambda: station.status()["mqtt"] == {"connected": True, "problem": None, "outbox": 0})
        self.assertIn("u'bench'", (self.folder / "broker.log").read_text())

    def test_one_file_may_hold_both(self) -> None:
        parts = [(self.folder / name).read_text() for name in ["bench.pem", "bench.key"]]
        (self.folder / "both.pem").write_text("".join(parts))
        self.assertEqual(self.check("cert_file = 'both.pem'")[0], 0)

    def test_each_mistake_is_named(self) -> None:
        command = "openssl pkey -in bench.key -aes256 -passout pass:word -out locked.key"
        subprocess.run(command.split(), cwd=self.folder, check=True)
        for settings, status, remedy in [
            ("", 1, "does it want a client certificate"),
            ("cert_file = 'stranger.pem'\nkey_file = 'stranger.key'", 1, "accept mqtt.cert_file"),
            ("cert_file = 'bench.pem'\nkey_file = 'stranger.key'", 1, "and its key"),
            ("cert_file = 'bench.pem'\nkey_file = 'locked.key'", 2, "pass phrase"),
            ("cert_file = 'bench.pem'", 2, "holds no private key"),
            ("key_file = 'bench.key'", 2, "has no effect without it"),
        ]:
            with self.subTest(settings):
                returned, said = self.check(settings)
                self.assertIn(remedy, said)
                self.assertEqual(returned, status)


if __name__ == "__main__":
    unittest.main()
