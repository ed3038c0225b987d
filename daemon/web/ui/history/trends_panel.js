import { button, h, setText, show } from "../base/dom.js";
import { Plot } from "../plots/plot.js";
import { rangeOf } from "../plots/scale.js";
import { makeZoomable, timeAxis, timeButtons, timeText } from "../plots/time_controls.js";
import { TimeWindow } from "../plots/time_window.js";
import { duration, number } from "../text/format.js";
import { t, term } from "../text/language.js";
import { hint } from "../views/parts.js";
import { latestOnly, originMs } from "./subject.js";
import { waveCard } from "./wave_card.js";

/** @import {SeriesName, SessionDetail, Trend} from "../base/types.js" */
/** @import {Pen} from "../plots/plot.js" */
/** @import {Subject} from "./subject.js" */

/** @type {{name: string, series: SeriesName, usual: [number, number], step: number}[]} */
export const TRENDS = [
  { name: "spo2", series: "spo2_pct", usual: [85, 100], step: 5 },
  { name: "pulse", series: "pulse_bpm", usual: [50, 100], step: 10 },
  { name: "resp", series: "resp_per_min", usual: [5, 25], step: 5 },
  { name: "stress", series: "stress_index", usual: [0, 100], step: 10 },
];
const PRESETS_S = [600, 3600, 8 * 3600];
const POINTS = 500;
/** A live view moves on in steps, so that it asks the station only this often. */
const LIVE_STEP_S = 5;
/** The newest seconds are not stored yet. */
const UNSTORED_S = 2;

/**
 * Shades the alarms of one value; a technical alarm is a grey shade on all of them.
 * @param {Pen} pen
 * @param {SessionDetail} session
 * @param {string} name
 * @param {number} endS
 */
function paintEvents(pen, { alarms, findings }, name, endS) {
  for (const { t: startS, condition, priority, technical, raised, latched, cleared } of alarms) {
    if (startS !== null && (technical || condition.startsWith(name))) {
      const ended = latched ?? cleared;
      const lastedS = (Date.parse(ended ?? "") - Date.parse(raised)) / 1000;
      pen.colour(technical ? "dim" : priority, technical ? 0.14 : 0.22);
      pen.span(startS, ended ? startS + lastedS : endS);
    }
  }
  for (const { kind, t: s } of findings) {
    if (kind === "note" && typeof s === "number") {
      pen.colour("accent", 0.7).span(s, s);
    }
  }
}

export function trendsPanel() {
  /** @type {Subject | undefined} */
  let subject;
  /** @type {Trend | null} */
  let trend = null;
  /** @type {number | null} */
  let pickedS = null;
  const view = new TimeWindow(Infinity, 60, refresh);
  const wave = waveCard();
  const problem = h("p", "problem");
  const picked = h("span", "hint");
  const fetchTrend = latestOnly((/** @type {Trend | null} */ answer, why) => {
    trend = answer;
    setText(problem, why);
    draw();
  });

  const rows = TRENDS.map((kind) => {
    const plot = new Plot(term("value", kind.name), "trend");
    const readout = h("output");
    makeZoomable(plot, view, (s) => {
      pickedS = s;
      wave.showAt(s);
      draw();
    });
    const name = h(
      "span",
      {},
      `${term("short", kind.name)} `,
      h("small", {}, term("unit", kind.name)),
    );
    const element = h("div", `trend-row ${kind.name}`, h("h3", {}, name, readout), plot.element);
    return { ...kind, plot, readout, element };
  });

  function refresh() {
    if (subject?.session && subject.ward.link === "live") {
      const query = { from_s: Math.floor(view.fromS), to_s: Math.ceil(view.toS), points: POINTS };
      fetchTrend(`sessions/${subject.session.id}/trend`, query, view.following ? view.endS : 0);
    }
    draw();
  }

  function draw() {
    const { session, bed } = subject ?? {};
    if (!session) {
      return;
    }
    const stepS = trend?.step_s ?? 1;
    const times = trend?.t.map((s) => s + stepS / 2) ?? [];
    const at = pickedS;
    const index = at === null ? -1 : times.findIndex((s) => Math.abs(s - at) <= stepS / 2);
    setText(picked, at === null ? "" : t("trend.at", { time: timeText(at, originMs(session)) }));
    for (const { name, series, usual, step, plot, readout } of rows) {
      const { min = [], mean = [], max = [] } = trend?.series[series] ?? {};
      setText(readout, at === null ? "" : number(mean[index]));
      plot.draw({
        x: timeAxis(view, originMs(session)),
        y: rangeOf([...min, ...max], usual, step),
        paint(pen) {
          paintEvents(pen, session, name, view.endS);
          for (const rule of [bed?.limits?.[`${name}_low`], bed?.limits?.[`${name}_high`]]) {
            const limit = rule?.enabled ? rule.limit : null;
            const ends = [view.fromS, view.toS];
            pen.colour("medium", 0.55).line(ends, [limit, limit], { width: 1, dashed: true });
          }
          pen.colour(name, 0.3).bars(times, stepS, min, max);
          pen.colour(name).line(times, mean);
          if (at !== null) {
            pen.colour("text").span(at, at);
          }
        },
      });
    }
  }

  const presets = [
    ...PRESETS_S.map((spanS) => button({}, () => view.showLast(spanS), duration(spanS))),
    button({}, () => view.showLast(Infinity), t("plot.all")),
  ];
  const controls = [h("span", "group", ...presets), h("span", "group", ...timeButtons(view))];
  const cards = h(
    "div",
    "stack",
    h(
      "section",
      "card",
      h("div", "card-head", h("h2", {}, t("tab.trends")), picked, ...controls),
      problem,
      h("div", "trends", ...rows.map((row) => row.element)),
      hint(t("trend.hint")),
    ),
    wave.element,
  );
  const nothing = h("p", "nothing");

  return {
    element: h("div", {}, nothing, cards),
    /** @param {Subject} next */
    update(next) {
      const { session, bed } = next;
      const changed = session !== subject?.session;
      subject = next;
      show(cards, session);
      show(nothing, !session);
      setText(
        nothing,
        next.problem || t(bed?.session_id === null ? "session.none" : "app.loading"),
      );
      if (!session) {
        return;
      }
      const liveS = Math.floor(((bed?.vitals?.t ?? 0) - UNSTORED_S) / LIVE_STEP_S) * LIVE_STEP_S;
      const endS = Math.max(view.endS, session.duration_s, liveS);
      if (changed || endS !== view.endS) {
        view.endS = endS;
        refresh();
        wave.update(session, endS);
      }
    },
  };
}
