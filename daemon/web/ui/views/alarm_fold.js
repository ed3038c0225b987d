// Which alarms the bar has room for.

/** @import {Alarm} from "../base/types.js" */

/**
 * @typedef {{alarm: Pick<Alarm, "priority" | "acknowledged">}} Item
 * @typedef {{widthPx: number, heightPx: number}} Size
 */

/**
 * Red alarms come first, whether acknowledged or not. Then comes what still calls for someone.
 * @param {Item} item
 */
function standing({ alarm }) {
  return (alarm.priority === "high" ? 0 : 2) + Number(alarm.acknowledged);
}

/**
 * @template {Item} One
 * @param {One[]} items The higher priority first.
 */
export function byClaim(items) {
  return [...items].sort((a, b) => standing(a) - standing(b));
}

/**
 * The heights of the rows into which chips wrap.
 * @param {Size[]} chips
 * @param {number} widthPx
 * @param {number} gapPx
 */
function rowsOf(chips, widthPx, gapPx) {
  /** @type {number[]} */
  const heightsPx = [];
  let usedPx = Infinity;
  for (const chip of chips) {
    const wraps = usedPx + gapPx + chip.widthPx > widthPx;
    usedPx = wraps ? chip.widthPx : usedPx + gapPx + chip.widthPx;
    heightsPx.push(Math.max(chip.heightPx, wraps ? 0 : (heightsPx.pop() ?? 0)));
  }
  return heightsPx;
}

/**
 * The red alarms and the one that sounds may each add a row, up to the room's height. The others
 * only fill the rows that are there. One alarm is always shown.
 * @template {Item & Size} Chip
 * @param {Chip[]} chips In the order in which they are drawn, the higher priority first.
 * @param {Size & {gapPx: number}} room
 * @returns {Set<Chip>}
 */
export function chipsInView(chips, { widthPx, heightPx, gapPx }) {
  const claims = byClaim(chips);
  const sounding = claims.find(({ alarm }) => !alarm.acknowledged);
  /** @type {Set<Chip>} */
  const shown = new Set();
  let rowCount = 0;
  for (const chip of claims) {
    const tried = chips.filter((one) => one === chip || shown.has(one));
    const rowsPx = rowsOf(tried, widthPx, gapPx);
    const mayAddRow = chip.alarm.priority === "high" || chip === sounding;
    const tooHigh = rowsPx.reduce((sum, rowPx) => sum + gapPx + rowPx, -gapPx) > heightPx;
    if (shown.size > 0 && (tooHigh || (rowsPx.length > rowCount && !mayAddRow))) {
      break;
    }
    shown.add(chip);
    rowCount = rowsPx.length;
  }
  return shown;
}
