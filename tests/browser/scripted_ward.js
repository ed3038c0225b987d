// The real screen on a ward that a test writes, for alarms that must come at an exact moment.

import { Screen } from "./screen.js";

/** @import {Browser, BrowserContextOptions} from "playwright-core" */
/** @import {Alarm, BedStatus, Priority, Station} from "../../daemon/web/ui/base/types.js" */

/**
 * @typedef {object} Script
 * @property {Station[]} stations
 * @property {string[]} commands Such as "acknowledge bed-1 spo2_low".
 * @property {number} clicks
 * @property {() => void} send
 */

/** Runs in the page, and stands in for the station's WebSocket and its alarm commands. */
function playStation() {
  /** @type {{onmessage: ((event: {data: string}) => void) | null} | undefined} */
  let socket;
  /** @type {Script} */
  const script = {
    stations: [],
    commands: [],
    clicks: 0,
    send() {
      const ward = { type: "ward", clock_s: performance.now() / 1000, stations: script.stations };
      socket?.onmessage?.({ data: JSON.stringify(ward) });
    },
  };
  class Socket {
    onmessage = null;
    constructor() {
      socket = this;
    }
    close() {}
  }
  const realFetch = fetch;
  /** @type {typeof fetch} */
  const scriptedFetch = async (url, init) => {
    const verb = /commands\/(acknowledge|pause|resume)/.exec(String(url))?.[1];
    if (!verb) {
      return realFetch(url, init);
    }
    const { bed: name, condition = "" } = JSON.parse(String(init?.body));
    script.commands.push(`${verb} ${name} ${condition}`.trim());
    for (const bed of script.stations.flatMap(({ beds }) => beds)) {
      if (bed.bed === name && verb === "acknowledge") {
        bed.alarms.forEach((one) => (one.acknowledged ||= one.condition === condition));
        bed.alarms = bed.alarms.filter((one) => !(one.acknowledged && one.latched));
      } else if (bed.bed === name) {
        bed.paused_until = verb === "pause" ? "2026-03-02T09:02:00.000Z" : null;
      }
    }
    await Promise.resolve();
    script.send();
    return Response.json({ data: {} });
  };
  setInterval(script.send, 500);
  addEventListener("click", () => ++script.clicks, { capture: true });
  Object.assign(window, { script, WebSocket: Socket, fetch: scriptedFetch });
}

/**
 * @param {string} condition
 * @param {Priority} priority
 * @param {Partial<Alarm>} [more]
 * @returns {Alarm}
 */
export function alarm(condition, priority, more = {}) {
  return {
    alarm_id: condition,
    condition,
    priority,
    technical: false,
    limit: null,
    acknowledged: false,
    latched: false,
    signal_lost: false,
    raised: "2026-03-02T08:59:00.000Z",
    ...more,
  };
}

/**
 * @param {(number: number) => Alarm[]} alarmsOn Of each bed, numbered from 1.
 * @returns {BedStatus[]}
 */
export function beds(alarmsOn, count = 24) {
  return Array.from({ length: count }, (_, i) => ({
    bed: `bed-${i + 1}`,
    state: "online",
    simulated: true,
    session_id: null,
    vitals: null,
    alarms: alarmsOn(i + 1),
    paused_until: null,
    devices: [],
  }));
}

export class ScriptedScreen extends Screen {
  /**
   * @param {Browser} browser
   * @param {string} url Of a real station, which serves the pages.
   * @param {BrowserContextOptions} [options]
   */
  static async start(browser, url, options = {}) {
    const context = await browser.newContext({ locale: "en-GB", hasTouch: true, ...options });
    await context.addInitScript(playStation);
    const screen = new ScriptedScreen(await context.newPage());
    await screen.page.goto(url);
    return screen;
  }

  /**
   * Playwright's own calls count as a touch of the page, and would lift the ban on sound.
   * @param {boolean} blocked
   */
  blockSound(blocked) {
    return this.page.evaluate((isBlocked) => {
      const state = { configurable: true, value: isBlocked ? "suspended" : "running" };
      Object.defineProperty(AudioContext.prototype, "state", state);
    }, blocked);
  }

  /**
   * @param {BedStatus[]} all
   * @param {string} [remote] The name of their station, if this screen is a central one.
   */
  async shows(all, remote) {
    const time = "2026-03-02T09:00:00.000Z";
    const stations = [
      { station: remote ?? "bench", remote: Boolean(remote), state: "online", time, beds: all },
    ];
    await this.page.evaluate((next) => {
      Object.assign(Reflect.get(window, "script"), { stations: next }).send();
    }, stations);
    await this.page.locator(".clock:not(:empty)").waitFor({ state: "attached" });
  }

  /** @returns {Promise<string[]>} Those given since the last call. */
  takeCommands() {
    return this.page.evaluate(() => Reflect.get(window, "script").commands.splice(0));
  }
}
