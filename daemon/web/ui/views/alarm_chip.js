// One alarm with its bed and its button, in the bar or in the bar's list.

import { button, h, setAttribute, setText, show } from "../base/dom.js";
import { icon } from "../base/icons.js";
import { href } from "../base/routes.js";
import { alarmText } from "../text/format.js";
import { t, term } from "../text/language.js";
import { guard } from "./press_guard.js";
import { tellBed } from "./toast.js";

/** @import {BedAlarm} from "../live/ward.js" */

/** @param {BedAlarm} item */
export function alarmChip(item) {
  const text = h("span");
  const title = h("b");
  const link = h("a", { href: href("bed", item.bed.station, item.bed.bed) }, title, " ", text);
  const acknowledge = button(
    "acknowledge",
    () =>
      item.alarm.acknowledged ||
      tellBed(item.bed, "acknowledge", { condition: item.alarm.condition }),
    icon("check"),
  );
  const element = h("li", "chip", link, acknowledge);
  guard(link, "open");
  return {
    element,
    /** @param {BedAlarm} next */
    update(next) {
      item = next;
      const { bed, alarm } = item;
      const action = t(alarm.acknowledged ? "alarm.acknowledged" : "alarm.acknowledge");
      const name = `${bed.title}, ${term("condition", alarm.condition)}`;
      setText(title, bed.title);
      setText(text, alarmText(alarm));
      setAttribute(element, "data-priority", alarm.priority);
      setAttribute(element, "data-new", !alarm.acknowledged);
      // The spent button stays, so that it keeps the focus and its neighbours keep their places.
      setAttribute(acknowledge, "aria-label", `${action}: ${name}`);
      setAttribute(acknowledge, "aria-disabled", alarm.acknowledged && "true");
      guard(acknowledge, `${action} ${alarm.alarm_id} ${alarm.priority}`);
      show(acknowledge, bed.mayAcknowledge);
    },
  };
}
