// "Is this still NAME?", on a tile and on the bed's page.

import { button, h, setAttribute, setText, show } from "../base/dom.js";
import { keepingFocus } from "../base/focus.js";
import { someoneElseDialog } from "../dialogs/identity.js";
import { patientName } from "../text/format.js";
import { t, term } from "../text/language.js";
import { guard } from "./press_guard.js";
import { tellBed } from "./toast.js";

/** @import {Bed} from "../live/ward.js" */

/** @param {() => HTMLElement} heir It takes the focus when the question has been answered. */
export function identityQuestion(heir) {
  /** @type {Bed | undefined} */
  let bed;
  const words = h("b");
  const reason = h("span", "reason");
  const yes = button(
    {},
    () => bed && tellBed(bed, "identify", { answer: "yes", revision: bed.revision }),
    t("app.yes"),
  );
  const no = button({}, () => bed && someoneElseDialog(bed), t("app.no"));
  const answers = h("span", "answers", yes, no);
  const element = h(
    "div",
    { class: "question", role: "group", hidden: true },
    h("div", {}, h("p", {}, words, reason), answers),
  );

  function draw() {
    show(element, bed?.question);
    if (!bed?.question) {
      return;
    }
    const name = patientName(bed.patient);
    const text = name ? t("question.named", { name }) : t("question.unnamed");
    setText(words, text);
    setText(reason, term("question", bed.question));
    setAttribute(element, "aria-label", `${bed.title}: ${text}`);
    show(answers, bed.mayManage);
    guard(yes, `yes ${bed.revision}`);
    guard(no, `no ${bed.revision}`);
  }

  return {
    element,
    /** @param {Bed | undefined} next */
    update(next) {
      bed = next;
      keepingFocus(element, draw, heir);
    },
  };
}
