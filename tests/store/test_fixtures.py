"""A database of each format opens whole: every stored value stays, and its sessions rerun."""

import gzip
import json
import os
import sqlite3
import subprocess
import tempfile
import unittest
from contextlib import closing
from pathlib import Path
from typing import Any

FIXTURES = sorted((Path(__file__).parent / "fixtures").glob("format-*.db.gz"))


def query(database: Path, sql: str) -> list[Any]:
    with closing(sqlite3.connect(database)) as connection:
        return connection.execute(sql).fetchall()


class Fixtures(unittest.TestCase):
    def open(self, fixture: Path) -> Path:
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.config = folder / "s.toml"
        self.config.touch()
        (folder / "pulsegate.db").write_bytes(gzip.decompress(fixture.read_bytes()))
        return folder / "pulsegate.db"

    def program(self, *words: str) -> Any:
        command = [os.environ["PULSEGATE"], *words, "--json", "--config", str(self.config)]
        return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)

    def test_each_opens_whole(self) -> None:
        for fixture in FIXTURES:
            with self.subTest(fixture.name):
                database = self.open(fixture)
                selects = [
                    f"SELECT {columns} FROM {table} ORDER BY {columns}"
                    for table, columns in query(
                        database,
                        "SELECT t.name, group_concat(c.name) FROM sqlite_schema t, "
                        "pragma_table_info(t.name) c WHERE t.type = 'table' GROUP BY t.name",
                    )
                ]
                before = [query(database, select) for select in selects]
                (clip,) = [one for one in self.program("sessions") if one["bed"] == "clip"]
                self.assertEqual([query(database, select) for select in selects], before)
                self.assertEqual(clip["patient"]["name"], "Paciente número 1")
                self.assertGreater(clip["alarm_count"], 0)
                self.assertEqual(
                    query(database, "SELECT sum(spo2_count) FROM minutes"),
                    query(database, "SELECT count(spo2_pct) FROM vitals"),
                )
                rerun = self.program("analyze", "--session", str(clip["id"]))
                stored = f"SELECT spo2_pct FROM vitals WHERE session_id = {clip['id']} ORDER BY t_s"
                self.assertGreater(rerun["duration_s"], 340)
                self.assertEqual(
                    [(one["spo2_pct"],) for one in rerun["seconds"]], query(database, stored)
                )

    def test_the_present_format_has_one(self) -> None:
        database = self.open(FIXTURES[0])
        self.program("sessions")
        self.assertEqual(query(database, "PRAGMA user_version"), [(len(FIXTURES),)])


if __name__ == "__main__":
    unittest.main()
