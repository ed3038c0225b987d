import { ApiError, command } from "../base/api.js";
import { fill, h } from "../base/dom.js";
import { t, term } from "../text/language.js";
import { table } from "../views/parts.js";
import { confirmDialog, openDialog } from "./dialog.js";
import { numberInput, numberOf } from "./form.js";

/** @import {Unconfirmed} from "../base/api.js" */
/** @import {Bed} from "../live/ward.js" */

export const LIMIT_KEYS = /** @type {const} */ (["limit", "urgent_limit", "delay_s"]);

/**
 * Null if the row is as it was.
 * @param {HTMLInputElement[]} inputs
 * @param {HTMLInputElement} on
 */
function changeOf(inputs, on) {
  const changed = [
    ...inputs
      .filter((input) => input.value !== input.defaultValue)
      .map((input) => [input.name, numberOf(input)]),
    ...(on.checked === on.defaultChecked ? [] : [["enabled", on.checked]]),
  ];
  return changed.length > 0 ? Object.fromEntries(changed) : null;
}

/** @param {Unconfirmed} setting */
function changeLine({ condition, key, was, value }) {
  const what = `${term("condition", condition)} (${term("argument", key)})`;
  return h("p", "problem", `${what}: ${was ?? "–"} → ${value}`);
}

/** @param {Bed} bed */
export function limitsDialog(bed) {
  const rows = Object.entries(bed.limits ?? {}).map(([condition, rule]) => {
    const name = term("condition", condition);
    const inputs = LIMIT_KEYS.map((key) =>
      numberInput(rule[key], {
        name: key,
        min: 0,
        required: rule[key] !== null,
        hidden: rule.limit === null && key !== "delay_s",
        "aria-label": `${name}: ${term("limits", key)}`,
      }),
    );
    const on = h("input", { type: "checkbox", checked: rule.enabled });
    return { condition, name, inputs, on };
  });
  const settings = table(
    [t("alarm.alarm"), ...LIMIT_KEYS.map((key) => term("limits", key))],
    rows.map(({ name, inputs, on }) => [h("label", "check", on, name), ...inputs]),
  );
  const confirmed = h("input", { type: "checkbox" });
  const question = h("div");
  // A confirmation is of the values that were shown, and of no later slip.
  settings.addEventListener("input", () => {
    confirmed.checked = false;
    fill(question);
  });
  openDialog(`${t("limits.title")}: ${bed.title}`, {
    bed,
    fields: [settings, question, h("p", "hint", t("limits.hint"))],
    submitLabel: t("app.save"),
    async submit() {
      const changes = rows.map(({ condition, inputs, on }) => [condition, changeOf(inputs, on)]);
      const limits = Object.fromEntries(changes.filter(([, change]) => change));
      if (Object.keys(limits).length === 0) {
        return;
      }
      const confirm = confirmed.checked || undefined;
      await command(bed.station, "set-limits", { bed: bed.bed, limits, confirm }).catch((error) => {
        if (error instanceof ApiError && error.unconfirmed.length > 0) {
          const answer = h("label", "check", confirmed, t("limits.confirm"));
          fill(question, ...error.unconfirmed.map(changeLine), answer);
          answer.scrollIntoView({ block: "nearest" });
        }
        throw error;
      });
    },
  });
}

/** @param {Bed} bed */
export function resetLimitsDialog(bed) {
  const reset = () => command(bed.station, "reset-limits", { bed: bed.bed });
  confirmDialog(t("limits.reset"), t("limits.resetHint"), reset, bed);
}
