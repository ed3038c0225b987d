import { command, commandEvents } from "../base/api.js";
import { h } from "../base/dom.js";
import { t } from "../text/language.js";
import { errorText } from "../text/station_words.js";

/** @import {Bed} from "../live/ward.js" */

const SHOWN_MS = 8000;
const NOT_STORED_SHOWN_MS = 30000;

export const toasts = h("div", { class: "toasts", role: "alert" });

commandEvents.addEventListener("notstored", () => toast(t("app.notStored"), NOT_STORED_SHOWN_MS));

/**
 * @param {string} text
 * @param {number} [shownMs]
 */
export function toast(text, shownMs = SHOWN_MS) {
  const element = h("p", "toast", text);
  [...toasts.children].find((other) => other.textContent === text)?.remove();
  toasts.append(element);
  setTimeout(() => element.remove(), shownMs);
}

/**
 * For a button that needs no dialog. Success shows in the ward itself; a failure is told.
 * @param {Bed} bed
 * @param {string} verb
 * @param {object} [values]
 */
export async function tellBed(bed, verb, values = {}) {
  try {
    await command(bed.station, verb, { bed: bed.bed, ...values });
  } catch (error) {
    toast(`${bed.title}: ${errorText(error)}`);
  }
}
