// One bed: in the ward's grid, and larger at the head of its own page.

import { button, h, setAttribute, setText, show } from "../base/dom.js";
import { keepingFocus } from "../base/focus.js";
import { icon } from "../base/icons.js";
import { href } from "../base/routes.js";
import { Sweep } from "../live/sweep.js";
import { switchedOff } from "../live/ward.js";
import { traceOf } from "../live/waves.js";
import { alarmText, number, patientName, stopwatch } from "../text/format.js";
import { isKey, t, term } from "../text/language.js";
import { guard } from "./press_guard.js";
import { acknowledgeShown, tellBed } from "./toast.js";

/** @import {SeriesName, Vitals} from "../base/types.js" */
/** @import {Bed} from "../live/ward.js" */

/** @type {{name: string, series: SeriesName, low?: string, high?: string, also?: string}[]} */
const READINGS = [
  { name: "spo2", series: "spo2_pct", low: "spo2_low" },
  { name: "pulse", series: "pulse_bpm", low: "pulse_low", high: "pulse_high", also: "pulse_lost" },
  { name: "resp", series: "resp_per_min", low: "resp_low", high: "resp_high" },
  { name: "stress", series: "stress_index", high: "stress_high" },
];

/** @param {(typeof READINGS)[number]} kind */
function reading({ name, series, low, high, also }) {
  const value = h("span", "value");
  const limits = h("span", "limits");
  const note = h("span", "note");
  const label = h("span", "label", term("short", name), h("small", {}, term("unit", name)));
  const element = h("div", `reading ${name}`, label, limits, value, note);

  /**
   * @param {Bed} bed
   * @param {string | undefined} condition
   */
  function limitText(bed, condition) {
    const rule = condition ? bed.limits?.[condition] : undefined;
    return !rule ? "" : rule.enabled ? number(rule.limit) : t("limits.off");
  }

  return {
    element,
    /** @param {Bed} bed */
    update(bed) {
      const shown = bed.vitals?.[series];
      const alarm = bed.alarms.find(({ condition }) => [low, high, also].includes(condition));
      const [from, to] = [limitText(bed, low), limitText(bed, high)];
      setText(value, number(shown));
      const range = from && to ? `${from}–${to}` : from ? `≥${from}` : to && `≤${to}`;
      const rules = [low, high].flatMap((one) => (one && bed.limits?.[one]) || []);
      const off = rules.filter(({ enabled }) => !enabled);
      setText(limits, off.length > 0 && off.length === rules.length ? t("limits.off") : range);
      setAttribute(limits, "data-off", off.length > 0);
      setAttribute(
        element,
        "data-some-off",
        switchedOff(bed).some((condition) => [low, high, also].includes(condition)),
      );
      setText(note, bed.vitals ? noteOn(name, bed.vitals) : "");
      setAttribute(element, "data-long", number(shown).length > 2);
      setAttribute(element, "data-missing", typeof shown !== "number");
      setAttribute(element, "data-priority", !bed.cutOff && alarm?.priority);
    },
  };
}

/** @param {string | null} reason Why there is no stress index. */
function briefly(reason) {
  const key = `withheld.${reason}`;
  return t(isKey(key) ? key : "withheld.other");
}

/**
 * What qualifies a value, or why it alone is missing.
 * @param {string} name
 * @param {Vitals} vitals
 */
function noteOn(name, vitals) {
  const alone = vitals.signal === "good";
  switch (name) {
    case "spo2":
      if (vitals.spo2_pct === null) {
        return alone ? t("tile.notMeasured") : "";
      }
      return vitals.spo2_calibrated === false ? t("tile.uncalibrated") : "";
    case "pulse":
      if (vitals.irregular) {
        return t("tile.irregular");
      }
      return alone && vitals.pulse_bpm === null ? t("tile.notMeasured") : "";
    case "resp":
      if (!alone || vitals.resp_per_min !== null) {
        return "";
      }
      return t(vitals.stress_withheld === "no_waveform" ? "withheld.no_waveform" : "tile.unclear");
    default:
      if (vitals.stress_level) {
        return term("level", vitals.stress_level);
      }
      return alone ? briefly(vitals.stress_withheld) : "";
  }
}

/**
 * Why the numbers are missing, if they are.
 * @param {Bed} bed
 */
function whyMissing({ cutOff, state, vitals }) {
  if (cutOff) {
    return t(cutOff === "link" ? "tile.noConnection" : "tile.stationOffline");
  }
  if (state !== "online" || !vitals) {
    return t(state === "online" ? "signal.no_data" : "reason.offline");
  }
  if (vitals.signal === "good") {
    return vitals.reason === "occluded" ? t("reason.occluded") : "";
  }
  const detail = vitals.reason ? term("reason", vitals.reason) : "";
  return vitals.signal === "poor" && detail
    ? `${t("signal.poor")}: ${detail.toLowerCase()}`
    : detail || term("signal", vitals.signal);
}

/** @param {Bed} bed */
function whyNoWave({ local, devices }) {
  if (!local) {
    return t("tile.noWaveSent");
  }
  return devices.every(({ rate_hz }) => rate_hz === null) ? t("reason.no_waveform") : "";
}

/**
 * The line at the tile's foot, when no alarm needs it.
 * @param {Bed} bed
 */
function activityText({ guided }) {
  if (guided?.phase !== "rest" && guided?.phase !== "measure") {
    return "";
  }
  const name = guided.phase === "rest" ? t("guided.rest") : term("guided", guided.kind);
  return guided.remaining_s === null ? name : `${name} ${stopwatch(guided.remaining_s)}`;
}

/**
 * Names the alarms that are switched off. Those without a limit come first: a small tile has room
 * for few names, and the others are also marked beside their values.
 * @param {Bed} bed
 */
function offText(bed) {
  const hasLimit = (/** @type {string} */ condition) =>
    Number(bed.limits?.[condition]?.limit !== null);
  const off = switchedOff(bed).sort((a, b) => hasLimit(a) - hasLimit(b));
  if (off.length === 0) {
    return "";
  }
  return off.length === Object.keys(bed.limits ?? {}).length
    ? t("tile.allOff")
    : t("tile.off", { names: off.map((condition) => term("condition", condition)).join(", ") });
}

/**
 * @param {Bed} bed
 * @param {boolean} large With room for the pulse wave and the ECG together.
 */
export function tile(bed, large) {
  const trace = (/** @type {"pleth" | "ecg"} */ kind) => traceOf(bed.key, kind);
  const pleth = new Sweep(() => trace("pleth"));
  const ecg = new Sweep(() => trace("ecg"));
  const readings = READINGS.map(reading);
  const title = large ? h("h1", { class: "bed-name", tabindex: -1 }) : h("a", "bed-name");
  const patient = h("bdi", "patient");
  const simulated = h("span", "badge simulated", t("app.simulated"));
  const batteryText = h("span");
  const battery = h("span", { class: "battery", title: t("tile.battery") });
  battery.append(icon("battery"), batteryText);
  const quality = h("span", { class: "quality", role: "img" }, h("i"), h("i"), h("i"));
  const why = h("span", "why");
  const off = h("p", "alarms-off");
  const message = h("span", "message");
  const pausedText = h("span");
  const paused = h(
    "span",
    "paused",
    icon("bellOff"),
    h("span", "word", t("alarm.paused")),
    pausedText,
  );
  const acknowledge = button(
    { title: t("alarm.acknowledge") },
    () => acknowledgeShown(bed),
    icon("check"),
    h("span", "word", t("alarm.acknowledge")),
  );
  const pause = button({ title: t("alarm.pause") }, () => tellBed(bed, "pause"), icon("pause"));
  const foot = h("div", "tile-foot", message, paused, acknowledge, pause);
  const face = h(
    "div",
    "tile-face",
    h("div", "tile-head", title, patient, simulated, battery, quality),
    off,
    h("div", "waves", pleth.element, ecg.element, why),
    h("div", "readings", ...readings.map(({ element }) => element)),
    foot,
  );
  const element = h("article", { class: large ? "tile large" : "tile", "data-bed": bed.bed }, face);
  setAttribute(title, "href", !large && href("bed", bed.station, bed.bed));
  guard(pause, "pause");

  function updateWaves() {
    const hasEcg = trace("ecg") && (large || !trace("pleth"));
    show(ecg.element, hasEcg);
    show(pleth.element, trace("pleth") || !hasEcg);
    setText(why, whyMissing(bed) || (trace("pleth") || trace("ecg") ? "" : whyNoWave(bed)));
  }

  function updateAlarms() {
    const [first] = bed.alarms;
    const calling = bed.alarms.filter((alarm) => !alarm.acknowledged);
    const unseen = calling.length > 0;
    guard(acknowledge, calling.map(({ alarm_id: id, priority }) => `${id} ${priority}`).join());
    setAttribute(acknowledge, "aria-label", `${t("alarm.acknowledge")}: ${bed.title}`);
    setAttribute(pause, "aria-label", `${t("alarm.pause")}: ${bed.title}`);
    setText(message, bed.alarms.map(alarmText).join("\u2003") || activityText(bed));
    setAttribute(element, "data-priority", first?.priority);
    setAttribute(element, "data-new", unseen && bed.cutOff !== "link");
    setText(pausedText, stopwatch(bed.pauseLeftS ?? 0));
    show(paused, bed.pauseLeftS !== null);
    show(foot, message.textContent || bed.pauseLeftS !== null);
    show(acknowledge, bed.mayAcknowledge && unseen);
    show(pause, bed.mayPause && first && bed.pauseLeftS === null && !large);
  }

  return {
    element,
    /** @param {Bed} next */
    update(next) {
      bed = next;
      const signal = bed.vitals?.signal ?? "no_data";
      const charge = bed.vitals?.battery_pct;
      const qualityText = `${t("tile.quality")}: ${term("signal", signal)}`;
      setText(title, bed.title);
      setText(patient, patientName(bed.patient) || (bed.local ? t("patient.none") : ""));
      setAttribute(patient, "data-missing", !bed.patient);
      setAttribute(element, "data-cut-off", bed.cutOff !== null);
      show(simulated, bed.simulated);
      show(battery, typeof charge === "number");
      setText(batteryText, `${number(charge)} %`);
      setAttribute(quality, "data-signal", signal);
      setAttribute(quality, "aria-label", qualityText);
      setAttribute(quality, "title", qualityText);
      readings.forEach((one) => one.update(bed));
      updateWaves();
      setText(off, offText(bed));
      keepingFocus(foot, updateAlarms, () => title);
    },
    close() {
      pleth.close();
      ecg.close();
    },
  };
}
