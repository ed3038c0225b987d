import { commandAsSeen } from "../base/api.js";
import { h, redrawer, setText, show } from "../base/dom.js";
import { field, form } from "../dialogs/form.js";
import { moment } from "../text/format.js";
import { t } from "../text/language.js";
import { card, hint } from "../views/parts.js";
import { acrossStay, earlierProblemText } from "./earlier_sessions.js";

/** @import {Finding} from "../base/types.js" */
/** @import {Subject} from "./subject.js" */

/** The station takes 2000 bytes, and a character has four at most. */
const MAX_CHARACTERS = 500;

export function notesPanel() {
  /** @type {Subject} */
  let subject;
  const text = h("textarea", { required: true, rows: 2, maxlength: MAX_CHARACTERS });
  /** The bed as it was when the note was begun. @type {Subject["bed"]} */
  let begunOn = null;
  text.addEventListener("input", () => (begunOn = text.value ? (begunOn ?? subject.bed) : null));
  const writing = form({
    fields: [field(t("note.new"), text)],
    submitLabel: t("note.add"),
    async submit() {
      const { bed, reloadSoon } = subject;
      const about = begunOn ?? bed;
      // After a refusal the writer has been told of the change, and may send the note again.
      begunOn = null;
      await (about && commandAsSeen(about, "note", { text: text.value }));
      text.value = "";
      reloadSoon();
    },
  });
  const problem = h("p", "problem");
  const list = h("div");
  const drawList = redrawer(list, (/** @type {(Finding & {bed?: string})[]} */ notes) => [
    notes.length === 0 && hint(t("note.none")),
    ...notes.map((note) =>
      h(
        "article",
        "note-entry",
        h("span", "hint", h("time", {}, moment(note.time)), note.bed && ` · ${note.bed}`),
        h("p", { dir: "auto" }, String(note.text)),
      ),
    ),
  ]);

  return {
    element: card(t("tab.notes"), writing, problem, list),
    /** @param {Subject} next */
    update(next) {
      subject = next;
      show(writing, next.bed?.mayManage && next.bed.session_id !== null);
      setText(problem, earlierProblemText(next));
      const notes = acrossStay(next, ({ findings }) =>
        findings.filter(({ kind }) => kind === "note"),
      );
      drawList(notes.reverse());
    },
  };
}
