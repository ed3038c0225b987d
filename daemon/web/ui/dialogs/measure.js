import { commandAsSeen } from "../base/api.js";
import { h, show } from "../base/dom.js";
import { duration } from "../text/format.js";
import { t, term } from "../text/language.js";
import { toast } from "../views/toast.js";
import { openDialog } from "./dialog.js";
import { field, numberInput, numberOf, select } from "./form.js";

/** @import {Bed} from "../live/ward.js" */

const KINDS = ["spot", "stress", "recovery", "ecg", "pressure"];

/** @param {number[]} minutes */
function minutesSelect(minutes) {
  return select(minutes.map((count) => [String(count * 60), duration(count * 60)]));
}

/** @param {Bed} bed */
export function measureDialog(bed) {
  const radios = KINDS.map((value, place) =>
    h("input", { type: "radio", name: "kind", value, checked: place === 0 }),
  );
  const chosen = () => radios.find((radio) => radio.checked)?.value;
  const rest = minutesSelect([2, 1, 5]);
  const test = minutesSelect([5, 10]);
  const lengths = h(
    "div",
    { class: "row", hidden: true },
    field(t("guided.restLength"), rest),
    field(t("guided.testLength"), test),
  );
  const choices = h(
    "div",
    { class: "choices", role: "radiogroup", "aria-label": t("guided.measure") },
    ...radios.map((radio) =>
      h(
        "label",
        "choice",
        radio,
        h("b", {}, term("guided", radio.value)),
        h("span", "hint", term("about", radio.value)),
      ),
    ),
  );
  choices.addEventListener("change", () => show(lengths, chosen() === "stress"));
  openDialog(`${t("guided.measure")}: ${bed.title}`, {
    bed,
    fields: [choices, lengths],
    submitLabel: t("guided.start"),
    submit() {
      const kind = chosen();
      const times = kind === "stress" && {
        rest_s: Number(rest.value),
        duration_s: Number(test.value),
      };
      return commandAsSeen(bed, "measure", { kind, ...times });
    },
  });
}

/** @param {Bed} bed */
export function calibrateDialog(bed) {
  const systolic = numberInput(null, { min: 50, max: 260, required: true });
  const diastolic = numberInput(null, { min: 20, max: 180, required: true });
  openDialog(`${t("pressure.calibrate")}: ${bed.title}`, {
    bed,
    fields: [
      h("p", {}, t("pressure.calibrateHint")),
      h(
        "div",
        "row",
        field(`${t("field.systolic_mmhg")} (mmHg)`, systolic),
        field(`${t("field.diastolic_mmhg")} (mmHg)`, diastolic),
      ),
    ],
    submitLabel: t("app.save"),
    async submit() {
      await commandAsSeen(bed, "calibrate", {
        systolic_mmhg: numberOf(systolic),
        diastolic_mmhg: numberOf(diastolic),
      });
      toast(t("pressure.calibrated"));
    },
  });
}
