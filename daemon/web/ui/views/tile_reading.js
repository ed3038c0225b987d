// One of a tile's numbers, with its limits and what qualifies it.

import { h, setAttribute, setText } from "../base/dom.js";
import { switchedOff } from "../live/ward.js";
import { number } from "../text/format.js";
import { isKey, t, term } from "../text/language.js";

/** @import {SeriesName, Vitals} from "../base/types.js" */
/** @import {Bed} from "../live/ward.js" */

/** @type {{name: string, series: SeriesName, also?: string}[]} */
export const READINGS = [
  { name: "spo2", series: "spo2_pct" },
  { name: "pulse", series: "pulse_bpm", also: "pulse_lost" },
  { name: "resp", series: "resp_per_min" },
  { name: "stress", series: "stress_index" },
];

/** @param {(typeof READINGS)[number]} kind */
export function reading({ name, series, also }) {
  const [low, high] = [`${name}_low`, `${name}_high`];
  const digits = h("span");
  const query = h("span", "query");
  const value = h("span", "value", digits, query);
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
      const doubt = doubtOf(name, bed.vitals);
      setText(digits, number(shown));
      setText(query, doubt && typeof shown === "number" ? "?" : "");
      setAttribute(element, "data-doubtful", Boolean(doubt));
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

/**
 * @param {string} name
 * @param {Vitals | null} vitals
 */
function doubtOf(name, vitals) {
  return { spo2: vitals?.spo2_doubt, pulse: vitals?.pulse_doubt }[name];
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
  const doubt = doubtOf(name, vitals);
  if (doubt) {
    return t(doubt === "frozen" ? "tile.frozen" : "tile.doubtful");
  }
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
