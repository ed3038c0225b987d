// The dialogs that put right whose a recording is.

import { command, commandAsSeen } from "../base/api.js";
import { h, show } from "../base/dom.js";
import { date, patientName } from "../text/format.js";
import { t } from "../text/language.js";
import { confirmDialog, openDialog } from "./dialog.js";
import { nameFields } from "./patient_fields.js";

/** @import {Session} from "../base/types.js" */
/** @import {Bed} from "../live/ward.js" */

/**
 * A "no" ends an admission, so one tap is not enough for it.
 * @param {Bed} bed
 */
export function someoneElseDialog(bed) {
  confirmDialog(
    t("question.someoneElse"),
    t("question.noHint", { name: patientName(bed.patient) }),
    () => commandAsSeen(bed, "identify", { answer: "no" }),
    bed,
  );
}

/**
 * @param {string} station
 * @param {Session} session A closed one.
 * @param {() => void} onAssigned
 */
export function assignDialog(station, session, onAssigned) {
  const names = nameFields(session.patient);
  const nobody = h("input", { type: "checkbox" });
  nobody.addEventListener("change", () => show(names.element, !nobody.checked));
  openDialog(`${t("session.assign")}: ${session.bed}, ${date(session.started, "day")}`, {
    fields: [
      h("p", {}, t("session.assignHint")),
      names.element,
      h("label", "check", nobody, t("session.nobody")),
    ],
    submitLabel: t("session.assign"),
    async submit(confirm) {
      const whose = nobody.checked ? { nobody: true } : names.values();
      await command(station, "assign", { session: session.id, ...whose, confirm });
      onAssigned();
    },
  });
}
