// Lets a panel that shows one session show any session of the bed's admission.

import { button, fill, h, redrawer, setAttribute, setText, show } from "../base/dom.js";
import { date } from "../text/format.js";
import { t } from "../text/language.js";
import { unconfirmedBadge } from "../views/parts.js";
import { earlierProblemText } from "./earlier_sessions.js";

/** @import {Panel} from "../views/tabs.js" */
/** @import {Subject} from "./subject.js" */

/** @typedef {{id: number | null, label: string, unconfirmed?: string | null}} Choice */

/**
 * @param {() => Panel} createPanel
 * @returns {() => Panel}
 */
export function withSessionChoice(createPanel) {
  return () => {
    /** @type {Subject} */
    let latest;
    /** Null for the present session. @type {number | null} */
    let chosenId = null;
    /** @type {{id: number | null, panel: Panel} | undefined} */
    let shown;
    const row = h("div", {
      class: "toolbar session-choice",
      role: "group",
      "aria-label": t("session.ofStay"),
    });
    const problem = h("p", "problem");
    const body = h("div");
    const drawChoices = redrawer(row, (/** @type {Choice[]} */ choices) =>
      choices.map(({ id, label, unconfirmed }) =>
        button({}, () => choose(id), label, unconfirmed && unconfirmedBadge(unconfirmed)),
      ),
    );

    /** @param {number | null} id */
    function choose(id) {
      chosenId = id;
      update(latest);
    }

    /** @param {Subject} subject */
    function update(subject) {
      latest = subject;
      const { earlier = [] } = subject;
      const session = earlier.find(({ id }) => id === chosenId);
      const id = session?.id ?? null;
      /** @type {Choice[]} */
      const choices = earlier.map(({ id, bed, started, unconfirmed }) => {
        return { id, label: `${bed} · ${date(started, "weekday")}`, unconfirmed };
      });
      choices.push({ id: null, label: t("session.now") });
      drawChoices(choices);
      choices.forEach((choice, place) => {
        const element = /** @type {Element} */ (row.children[place]);
        setAttribute(element, "aria-pressed", String(choice.id === id));
      });
      show(row, earlier.length > 0);
      setText(problem, earlierProblemText(subject));
      if (shown?.id !== id) {
        shown?.panel.close?.();
        shown = { id, panel: createPanel() };
        fill(body, shown.panel.element);
      }
      shown.panel.update(session ? { ...subject, session, bed: null, problem: "" } : subject);
    }

    return {
      element: h("div", {}, row, problem, body),
      update,
      close: () => shown?.panel.close?.(),
    };
  };
}
