// Pieces that several pages are made of.

import { h } from "../base/dom.js";
import { MARKS, duration, number } from "../text/format.js";
import { isKey, t, term } from "../text/language.js";

/** @import {Child} from "../base/dom.js" */
/** @import {Priority} from "../base/types.js" */

/**
 * @param {string} title
 * @param {...Child} children
 */
export function card(title, ...children) {
  return h("section", "card", h("h2", {}, title), ...children);
}

/** @param {string} text */
export function hint(text) {
  return h("p", "hint", text);
}

/**
 * The first cell of each row is its heading.
 * @param {Child[]} headings
 * @param {Child[][]} rows
 */
export function table(headings, rows) {
  const head = h("tr", {}, ...headings.map((text) => h("th", { scope: "col" }, text)));
  const body = rows.map(([first, ...cells]) =>
    h("tr", {}, h("th", { scope: "row" }, first), ...cells.map((cell) => h("td", {}, cell))),
  );
  return h("div", "table", h("table", {}, h("thead", {}, head), h("tbody", {}, ...body)));
}

/** @param {{priority: Priority, condition: string}} alarm */
export function alarmLabel({ priority, condition }) {
  const text = `${MARKS[priority]} ${term("condition", condition)}`;
  return h("span", { class: "alarm-label", "data-priority": priority }, text);
}

/** @param {string} reason Why the session may not be its patient's. */
export function unconfirmedBadge(reason) {
  const title = term("question", reason);
  return h("span", { class: "badge unconfirmed", title }, t("session.unconfirmed"));
}

/** A key ends in its unit. Each has the decimals that are worth showing. */
const UNITS = /** @type {const} */ ([
  ["_kcal_per_kg", "kcal/kg", 2],
  ["_kcal", "kcal", 1],
  ["_per_min", "/min", 0],
  ["_per_h", "/h", 1],
  ["_bpm", "/min", 0],
  ["_mmhg", "mmHg", 0],
  ["_ms2", "ms²", 0],
  ["_ms", "ms", 1],
  ["_pct", "%", 1],
  ["_mv", "mV", 2],
  ["_hz", "Hz", 0],
  ["_m", "m", 0],
  ["_index", "", 0],
]);

/**
 * @param {string} key
 * @param {unknown} value
 */
export function quantity(key, value) {
  if (typeof value === "boolean") {
    return t(value ? "app.yes" : "app.no");
  }
  if (typeof value === "string") {
    return key.endsWith("level") ? term("level", value) : value;
  }
  if (typeof value !== "number") {
    return number(null);
  }
  if (key.endsWith("_s")) {
    return duration(value);
  }
  const [, unit, decimals] = UNITS.find(([ending]) => key.endsWith(ending)) ?? ["", "", 2];
  return `${number(value, decimals)} ${unit}`.trim();
}

/**
 * A list of those values that are present and that the screen has a name for.
 * @param {unknown} values
 * @param {string[]} [keys] In this order; otherwise all.
 */
export function facts(values, keys) {
  const all = recordOf(values);
  const shown = (keys ?? Object.keys(all)).filter(
    (key) => isKey(`field.${key}`) && ["number", "boolean", "string"].includes(typeof all[key]),
  );
  const fact = (/** @type {string} */ key) =>
    h("div", {}, h("dt", {}, term("field", key)), h("dd", {}, quantity(key, all[key])));
  return h("dl", "facts", ...shown.map(fact));
}

/**
 * @param {unknown} value
 * @returns {Record<string, unknown>} Empty if the value is no object.
 */
export function recordOf(value) {
  return typeof value === "object" ? { ...value } : {};
}
