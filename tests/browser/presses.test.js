// A press does what it was aimed at, or nothing. Each press carries its own time, so that a slow
// machine cannot stretch a double tap into two taps.

import assert from "node:assert/strict";
import { after, afterEach, before, describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Bench } from "./bench.js";
import { Screen, launch } from "./screen.js";
import { ScriptedScreen, alarm, beds } from "./scripted_ward.js";

/** @import {Locator} from "playwright-core" */
/** @import {Alarm} from "../../daemon/web/ui/base/types.js" */
/** @typedef {{x: number, y: number}} Point */

const GAPS_MS = [100, 800];
const UNPLUGGED = ["bed-1", "bed-2", "bed-3", "bed-4"];

/** It goes once it is acknowledged, and the next slides into its place. */
const ended = () => [alarm("pulse_lost", "high", { latched: true })];
const desaturated = () => [alarm("spo2_low", "medium")];

describe("a press", () => {
  const bench = new Bench();
  /** @type {import("playwright-core").Browser} */
  let browser;
  /** @type {import("./bench.js").Station} */
  let station;
  /** @type {ScriptedScreen} */
  let screen;
  /** @type {import("playwright-core").Page} */
  let page;
  /** @type {import("playwright-core").CDPSession} */
  let devtools;

  before(async () => {
    const devices = UNPLUGGED.map(
      (bed) => `[[device]]\nbed = "${bed}"\ndriver = "contec-v7"\nserial = "unplugged-${bed}"\n`,
    );
    station = await (await bench.station("bench", devices.join(""))).start();
    browser = await launch();
    screen = await ScriptedScreen.start(browser, station.url, {
      viewport: { width: 1000, height: 480 },
      reducedMotion: "reduce",
    });
    page = screen.page;
    devtools = await page.context().newCDPSession(page);
    await screen.blockSound(false);
  });
  afterEach(() => assert.deepEqual(screen.takeErrors(), []));
  after(async () => {
    await browser?.close();
    await bench.close();
  });

  /**
   * Shows a ward, and waits until all on it may be pressed.
   * @param {(number: number) => Alarm[]} alarmsOn
   */
  async function begin(alarmsOn) {
    await screen.shows(beds(alarmsOn, 8));
    await page.keyboard.press("Shift");
    await page.waitForFunction(() => !document.querySelector("[data-moved]"));
  }

  /** @param {Locator} control */
  async function middleOf(control) {
    const box = await control.first().boundingBox();
    assert.ok(box);
    return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
  }

  /**
   * @param {Point} point
   * @param {number} [atMs]
   */
  async function tap(point, atMs = Date.now()) {
    await sleep(Math.max(0, atMs - Date.now()));
    const clicks = await page.evaluate(() => Reflect.get(window, "script").clicks);
    const timestamp = atMs / 1000;
    await Promise.all([
      devtools.send("Input.dispatchTouchEvent", {
        type: "touchStart",
        touchPoints: [point],
        timestamp,
      }),
      devtools.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [], timestamp }),
    ]);
    await page.waitForFunction((count) => Reflect.get(window, "script").clicks > count, clicks);
  }

  /**
   * @param {Locator} control
   * @param {number} gapMs
   */
  async function doubleTap(control, gapMs) {
    const point = await middleOf(control);
    const firstMs = Date.now();
    await tap(point, firstMs);
    await tap({ x: point.x + 4, y: point.y + 3 }, firstMs + gapMs);
  }

  /**
   * @param {number} atMs
   * @param {boolean} [autoRepeat]
   */
  async function enter(atMs, autoRepeat = false) {
    await sleep(Math.max(0, atMs - Date.now()));
    const key = { key: "Enter", windowsVirtualKeyCode: 13, timestamp: atMs / 1000 };
    await devtools.send("Input.dispatchKeyEvent", {
      ...key,
      type: "keyDown",
      text: "\r",
      autoRepeat,
    });
    await devtools.send("Input.dispatchKeyEvent", { ...key, type: "keyUp" });
  }

  /** @param {string[]} commands */
  async function didOnly(...commands) {
    assert.deepEqual(await screen.takeCommands(), commands);
    assert.doesNotMatch(page.url(), /#\/bed/);
  }

  const inBar = () => page.locator(".alarm-bar .chip:not([data-folded]) button");
  /** @param {string} bed */
  const onTile = (bed, action = "Acknowledge") =>
    screen.tile(bed).getByRole("button", { name: `${action}: ${bed}`, exact: true });
  const focused = () =>
    page.evaluate(() => document.activeElement?.ariaLabel ?? document.activeElement?.className);

  for (const gapMs of GAPS_MS) {
    test(`twice in ${gapMs} ms acknowledges one alarm, in the bar, its list and a tile`, async () => {
      await begin(ended);
      await doubleTap(inBar(), gapMs);
      await didOnly("acknowledge bed-1 pulse_lost");

      await begin((number) => (number === 1 ? ended() : desaturated()));
      await page.locator(".alarm-more").click();
      await doubleTap(page.locator(".alarm-list button"), gapMs);
      await didOnly("acknowledge bed-1 pulse_lost");
      await page.keyboard.press("Escape");

      await begin(desaturated);
      await doubleTap(onTile("bed-2"), gapMs);
      await didOnly("acknowledge bed-2 spo2_low");
    });
  }

  test("twice opens no bed whose link takes the button's place", async () => {
    await begin((number) =>
      number === 1
        ? ended()
        : number === 2
          ? [alarm("resp_high", "medium", { signal_lost: true })]
          : [],
    );
    await doubleTap(inBar(), 350);
    await didOnly("acknowledge bed-1 pulse_lost");
  });

  test("that slips to the next row of the list is ignored, but one aimed at it is not", async () => {
    await begin(desaturated);
    await page.locator(".alarm-more").click();
    const rows = page.locator(".alarm-list button");
    const { x, y } = await middleOf(rows);
    const third = await middleOf(rows.nth(2));
    const firstMs = Date.now();
    await tap({ x, y: y + 12 }, firstMs);
    await tap({ x, y: y + 34 }, firstMs + 200);
    await tap(third, firstMs + 600);
    await didOnly("acknowledge bed-1 spo2_low", "acknowledge bed-3 spo2_low");
    await page.keyboard.press("Escape");
  });

  test("does not reach an alarm that has just slid under it, and says so", async () => {
    for (const control of [inBar(), onTile("bed-1")]) {
      await begin((number) => (number === 1 ? desaturated() : []));
      const point = await middleOf(control);
      const aimedMs = Date.now();
      const both = [...desaturated(), alarm("pulse_low", "high")];
      await screen.shows(beds((number) => (number === 1 ? both : []), 8));
      await tap(point, aimedMs + 500);
      await didOnly();
    }
    await screen.sees(page.locator(".toast"), "That press was ignored");
  });

  test("reaches an alarm that has stayed in its place while another came", async () => {
    await begin((number) => (number === 1 ? desaturated() : []));
    const point = await middleOf(inBar());
    await screen.shows(beds((number) => (number <= 2 ? desaturated() : []), 8));
    await tap(point);
    await didOnly("acknowledge bed-1 spo2_low");
  });

  test("on a tile acknowledges only the alarms that it had room to show", async () => {
    const conditions = ["spo2_low", "pulse_high", "resp_high"];
    const many = () => [
      alarm("pulse_lost", "high", { acknowledged: true }),
      ...conditions.map((condition) => alarm(condition, "medium")),
    ];
    await begin((number) => (number === 1 ? many() : []));
    const shown = screen.tile("bed-1").locator(".message > :not([data-folded])");
    const count = await shown.count();
    assert.ok(count < conditions.length);
    assert.equal(
      await screen.tile("bed-1").locator(".folded-count").textContent(),
      `+${4 - count}`,
    );
    await tap(await middleOf(onTile("bed-1")));
    await didOnly(...conditions.slice(0, count).map((one) => `acknowledge bed-1 ${one}`));
    await screen.sees(shown, count === 1 ? "Pulse high" : "Breathing fast");
  });

  test("of Enter, repeated, acknowledges one alarm and keeps the focus", async () => {
    for (const [alarmsOn, control, condition, focus] of /** @type {const} */ ([
      [desaturated, onTile("bed-1"), "spo2_low", /^bed-name$/],
      [ended, inBar().first(), "pulse_lost", /^(alarm-bar|\+\d+ more)/],
      [
        (/** @type {number} */ number) => (number <= 2 ? desaturated() : []),
        inBar().first(),
        "spo2_low",
        /^Acknowledged: bed-1/,
      ],
    ])) {
      await begin(alarmsOn);
      await control.focus();
      const firstMs = Date.now();
      await enter(firstMs);
      await enter(firstMs + 300);
      await didOnly(`acknowledge bed-1 ${condition}`);
      assert.match((await focused()) ?? "", focus);
    }
  });

  test("twice on Pause neither acknowledges nor resumes", async () => {
    await begin(desaturated);
    await doubleTap(onTile("bed-1", "Pause alarms"), 350);
    await didOnly("pause bed-1");

    await screen.follow("bed-3");
    for (const gapMs of GAPS_MS) {
      await begin(desaturated);
      await doubleTap(page.getByRole("button", { name: "Pause alarms" }), gapMs);
      assert.deepEqual(await screen.takeCommands(), ["pause bed-3"]);
      assert.equal(await page.locator(":focus").textContent(), "Resume alarms");
    }
  });

  test("of Enter that is held on Pause does not resume, however late the key repeats", async () => {
    await begin(desaturated);
    await page.getByRole("button", { name: "Pause alarms" }).focus();
    await enter(Date.now());
    await screen.settled(page.getByRole("button", { name: "Resume alarms" })).waitFor();
    await enter(Date.now() + 100, true);
    assert.deepEqual(await screen.takeCommands(), ["pause bed-3"]);
  });

  test("twice with a mouse acknowledges one alarm at the real station", async () => {
    await page.close();
    const real = await Screen.open(browser, station.url);
    await real.sees(real.page.locator(".alarm-count"), "Alarms: 4");
    await real.page.locator("footer").click();
    await real.page.locator(".muted-notice").waitFor({ state: "hidden" });
    await real.settled(real.page.locator(".chip button").first()).dblclick();
    await real.page.locator(".tile:not([data-new])").waitFor();
    const seen = UNPLUGGED.filter((bed) => station.bed(bed)?.alarms[0]?.acknowledged);
    assert.deepEqual(seen, ["bed-1"]);
    assert.deepEqual(real.takeErrors(), []);
  });
});
