"""EDF+ and BDF+, read back by MNE."""

import unittest
from pathlib import Path
from typing import Any

import mne
import numpy as np
from harness import run
from made_up import (
    EMPTY,
    FULL,
    LIGHT,
    NOTE,
    START_UTC,
    VALUES_ONLY,
    MadeUpCase,
    light,
    pleth,
    pulse_wave,
)


def read(path: Path, *labels: str) -> Any:
    return mne.io.read_raw(path, include=labels, preload=True, verbose="error")


class Edf(MadeUpCase):
    def test_samples_come_back_exactly(self) -> None:
        path = self.export(FULL, "a.edf")
        self.assertEqual(path.read_bytes()[192:197], b"EDF+C")
        raw = read(path, "pleth")
        self.assertEqual((raw.info["sfreq"], raw.info["meas_date"].timestamp()), (100, START_UTC))
        expected = np.full(60000, pleth(330).min() - 1)
        expected[34000:36000], expected[40000:] = pleth(20)[:, 0], pleth(200)[:, 0]
        expected[:1000], expected[1001:33000] = pleth(330)[:1000, 0], pleth(330)[1001:, 0]
        np.testing.assert_array_equal(raw.get_data()[0], expected)

    def test_values_and_patient(self) -> None:
        path = self.export(FULL, "a.edf")
        spo2, pulse = read(path, "SpO2", "Pulse").get_data()
        np.testing.assert_allclose([spo2[98], spo2[99], pulse[99], spo2[380]], [97, 78, 88.5, 0])
        self.assertRegex(path.read_bytes()[8:88], b"^@MRN-770412 F X =Ciguena")

    def test_gaps_alarms_and_notes_are_annotations(self) -> None:
        marks = [
            (mark["onset"], mark["duration"], mark["description"])
            for mark in read(self.export(FULL, "a.edf"), "pleth").annotations
        ]
        self.assertEqual(
            [mark[:2] for mark in marks if mark[2] == "BAD_gap"], [(10, 0.01), (330, 10), (360, 40)]
        )
        self.assertIn((100, 45, "Alarm spo2_low high"), marks)
        self.assertIn((210, 40, "BP 122/79 mmHg uncalibrated"), marks)
        note = "".join(text.removeprefix("...") for onset_s, _, text in marks if onset_s == 150)
        self.assertEqual(note, "Note: " + NOTE.replace("\n", " "))

    def test_more_than_16_bits_give_bdf_under_its_own_name(self) -> None:
        path = self.export(LIGHT, "wide.edf")
        self.assertEqual((path.name, (self.folder / "wide.edf").exists()), ("wide.bdf", False))
        raw = read(path, "red", "infrared")
        self.assertEqual(raw.info["sfreq"], 62.5)
        np.testing.assert_array_equal(raw.get_data()[:, : len(light(31))], light(31).T)
        self.assertIn("BAD_padding", raw.annotations.description)
        self.assertRegex(path.read_bytes()[:2000], b"(?s)simulated.*uncalibrated")
        again = run("export", *self.session(LIGHT), "--output", self.folder / "wide.edf")
        self.assertEqual(again.returncode, 2)

    def test_a_files_step_is_found(self) -> None:
        wave = pulse_wave(20, 100)
        cases = {
            "edf": [
                np.round(wave * 3, 3),
                np.round(wave * 900) / 1023 - 0.4,
                np.round(wave * 50000) + 4000000,
                0 * wave,
            ],
            "bdf": [np.round(wave * 3, 5), wave],
        }
        for ending, waves in cases.items():
            for i, samples in enumerate(waves):
                with self.subTest(ending=ending, case=i):
                    source = self.folder / "in.csv"
                    np.savetxt(source, samples, header="ppg", comments="")
                    path = self.export(source, f"{ending}{i}.edf", "--rate", 100)
                    self.assertEqual(path.suffix, "." + ending)
                    np.testing.assert_allclose(
                        read(path, "pleth").get_data()[0], samples, rtol=0, atol=6e-6
                    )

    def test_without_a_waveform(self) -> None:
        raw = read(self.export(VALUES_ONLY, "a.edf"), "SpO2", "Pulse")
        np.testing.assert_allclose(raw.get_data(), [[94] * 90, [61] * 90])
        self.assertIn(
            "no waveform, SpO2 or pulse",
            run("export", *self.session(EMPTY), "--format", "edf").stderr,
        )


if __name__ == "__main__":
    unittest.main()
