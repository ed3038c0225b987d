// The bar's "+N" button, and the list of every alarm that it opens. The list is no dialog, so that it
// can lie over one without closing it.

import { button, h, keyedList, setAttribute, setText, show } from "../base/dom.js";
import { keepingFocus } from "../base/focus.js";
import { icon } from "../base/icons.js";
import { MARKS } from "../text/format.js";
import { t } from "../text/language.js";
import { alarmChip } from "./alarm_chip.js";
import { byClaim } from "./alarm_fold.js";

/** @import {BedAlarm} from "../live/ward.js" */

/** How the present list answers a click, a key or a move of the focus anywhere. @type {(event: Event) => void} */
let leave = () => {};

for (const type of ["click", "focusin", "keydown"]) {
  document.addEventListener(type, (event) => leave(event));
}

/** @param {HTMLElement} bar It takes the focus when the button has gone. */
export function alarmList(bar) {
  let isOpen = false;
  /** @type {{all: BedAlarm[], folded: BedAlarm[]}} */
  let latest = { all: [], folded: [] };
  const count = h("b");
  const red = h("small", { "data-priority": "high" });
  const cross = icon("close");
  const rows = h("ul");
  const element = h(
    "section",
    { class: "alarm-list", id: "alarm-list", tabindex: -1, "aria-label": t("alarm.all") },
    rows,
  );
  const opener = button(
    { class: "alarm-more", "aria-controls": element.id },
    () => setOpen(!isOpen),
    count,
    red,
    cross,
  );
  const drawRows = keyedList(rows, alarmChip);
  const heir = () => (isOpen ? element : opener.hidden ? bar : opener);

  function drawOpener() {
    const { folded } = latest;
    const claims = byClaim(folded).map(({ alarm }) => alarm);
    const redCount = claims.filter(({ priority }) => priority === "high").length;
    const calling = claims.find((alarm) => !alarm.acknowledged);
    const words = [
      folded.length > 0 ? t("alarm.more", { count: folded.length }) : t("app.close"),
      redCount > 0 && t("alarm.moreHigh", { count: redCount }),
    ];
    setText(count, folded.length > 0 ? `+${folded.length}` : "");
    setText(red, redCount > 0 ? `${MARKS.high} ${redCount}` : "");
    show(cross, folded.length === 0);
    setAttribute(opener, "aria-label", words.filter(Boolean).join(", "));
    setAttribute(opener, "aria-expanded", String(isOpen));
    setAttribute(opener, "data-priority", (calling ?? claims[0])?.priority);
    setAttribute(opener, "data-new", calling !== undefined);
    show(opener, folded.length > 0 || isOpen);
  }

  /** @param {boolean} wanted */
  function setOpen(wanted) {
    isOpen = wanted && latest.all.length > 0;
    keepingFocus(opener, drawOpener, heir);
    keepingFocus(
      element,
      () => {
        drawRows(isOpen ? latest.all : []);
        show(element, isOpen);
      },
      heir,
    );
  }

  leave = (event) => {
    const { target } = event;
    if (!isOpen || !(target instanceof Element)) {
      return;
    }
    if (event instanceof KeyboardEvent) {
      if (event.key === "Escape") {
        // A dialog under the list keeps what was typed in it.
        event.stopPropagation();
        setOpen(false);
      }
    } else if (
      !(bar.contains(target) || element.contains(target)) ||
      (event.type === "click" && target.closest("a"))
    ) {
      setOpen(false);
    }
  };

  return {
    element,
    opener,
    /**
     * @param {BedAlarm[]} all
     * @param {BedAlarm[]} folded Those for which the bar has no room.
     */
    update(all, folded) {
      latest = { all, folded };
      setOpen(isOpen);
    },
  };
}
