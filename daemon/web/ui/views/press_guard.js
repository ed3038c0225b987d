// Stops a press from reaching a control that it was not meant for: the second tap of a double tap,
// a repeated Enter, and a tap on what has only just slid under the finger.

import { setAttribute } from "../base/dom.js";
import { isShown } from "../base/focus.js";
import { t } from "../text/language.js";
import { toast } from "./toast.js";

/** Longer than a slow double tap, and than it takes to stop a finger on its way. */
const SETTLE_MS = 1000;
/** How far apart the two taps of a double tap may land. */
const SLIP_PX = 40;
/** A press is judged by when it began, and a busy browser may deliver it much later. */
const REMEMBERED_MS = 20000;
const NOTICE_MS = 3000;

const GUARDED = "[data-meaning]";
/** These do no harm by moving, but must not take the second tap of a double tap. */
const SINGLE = "a.bed-name, .alarm-more";

/**
 * @typedef {{x: number, y: number}} Point
 * @typedef {{meaning: string | null, box: DOMRect}} Place
 * @typedef {{atMs: number, from: Place | undefined}} Change
 * @typedef {{beganMs: number, endedMs: number, point: Point | null, control: Element | null}} Press
 */

/** @type {WeakMap<Element, Change[]>} */
const changes = new WeakMap();
/** The finger or key that is down. @type {{atMs: number, held: boolean} | undefined} */
let down;
/** @type {(Press & {guarded: boolean}) | undefined} */
let previous;

/**
 * Puts a control under the guard.
 * @param {Element} control
 * @param {string} meaning What a press would do. A control whose meaning changes counts as new.
 */
export function guard(control, meaning) {
  setAttribute(control, "data-meaning", meaning);
}

/** @returns {Map<Element, Place>} */
function places() {
  return new Map(
    [...document.querySelectorAll(GUARDED)]
      .filter((control) => isShown(control) && !control.closest("[inert]"))
      .map((control) => [
        control,
        { meaning: control.getAttribute("data-meaning"), box: control.getBoundingClientRect() },
      ]),
  );
}

/**
 * @param {DOMRect} box
 * @param {Point} point
 */
function covers({ left, right, top, bottom }, { x, y }) {
  return x >= left - 1 && x <= right + 1 && y >= top - 1 && y <= bottom + 1;
}

/**
 * Runs a redraw that the user did not ask for, and notes which controls it brought, moved or changed.
 * @param {() => void} redraw
 */
export function watchingMoves(redraw) {
  const before = places();
  redraw();
  const after = places();
  const atMs = performance.now();
  for (const [control, { meaning, box }] of after) {
    const from = before.get(control);
    if (from?.meaning === meaning && from.box.x === box.x && from.box.y === box.y) {
      continue;
    }
    const recent = (changes.get(control) ?? []).filter((one) => atMs - one.atMs < REMEMBERED_MS);
    const all = [...recent, { atMs, from }];
    changes.set(control, all);
    setAttribute(control, "data-moved", true);
    setTimeout(() => setAttribute(control, "data-moved", changes.get(control) !== all), SETTLE_MS);
  }
}

/**
 * Whether the control was elsewhere, or meant something else, when the press was aimed.
 * @param {Press} press
 */
function hasSlidUnder({ control, point, beganMs }) {
  const meaning = control?.getAttribute("data-meaning");
  return ((control && changes.get(control)) ?? []).some(
    ({ atMs, from }) =>
      atMs > beganMs - SETTLE_MS &&
      (!from || from.meaning !== meaning || (point && !covers(from.box, point))),
  );
}

/** @param {Press} press */
function repeatsPrevious({ point, beganMs }) {
  if (!previous || beganMs - previous.endedMs >= SETTLE_MS) {
    return false;
  }
  const other = previous.point;
  return point && other
    ? Math.hypot(point.x - other.x, point.y - other.y) < SLIP_PX
    : point === other;
}

/** @param {MouseEvent} event */
function judge(event) {
  const control = event.target instanceof Element ? event.target.closest("a, button") : null;
  const press = {
    control,
    beganMs: down?.atMs ?? event.timeStamp,
    endedMs: event.timeStamp,
    point: event.detail > 0 ? { x: event.clientX, y: event.clientY } : null,
  };
  const guarded = control?.matches(GUARDED) ?? false;
  const matters = guarded || previous?.guarded || control?.matches(SINGLE);
  const repeated = Boolean(matters && (down?.held || repeatsPrevious(press)));
  if (repeated || hasSlidUnder(press)) {
    event.preventDefault();
    event.stopPropagation();
    // Nobody must walk away in the belief that this press has worked.
    if (guarded && (!repeated || control !== previous?.control)) {
      toast(t("alarm.pressIgnored"), NOTICE_MS);
    }
  }
  previous = { ...press, guarded: guarded || repeated };
  down = undefined;
}

/** @param {KeyboardEvent} event */
function noteKey({ key, repeat, timeStamp }) {
  if (key === "Enter" || key === " ") {
    down = { atMs: timeStamp, held: repeat && key === "Enter" };
  } else {
    // Whoever moves the focus means the next press.
    down = previous = undefined;
  }
}

export function guardPresses() {
  const first = { capture: true };
  addEventListener(
    "pointerdown",
    (event) => (down = { atMs: event.timeStamp, held: false }),
    first,
  );
  addEventListener("pointercancel", () => (down = undefined), first);
  addEventListener("keydown", noteKey, first);
  addEventListener("keyup", ({ key }) => key === "Enter" && (down = undefined), first);
  addEventListener("click", judge, first);
}
