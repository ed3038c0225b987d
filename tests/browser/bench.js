// The real program, its simulators and a broker, in a temporary folder.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

/** @import {ChildProcess} from "node:child_process" */

export const PROGRAM =
  process.env.PULSEGATE ?? fileURLToPath(new URL("../../build/pulsegate", import.meta.url));
export const DEADLINE_MS = 90000;

/**
 * @param {string} what
 * @param {() => unknown} holds
 */
export async function until(what, holds) {
  const beganMs = performance.now();
  while (!(await holds())) {
    if (performance.now() - beganMs > DEADLINE_MS) {
      throw new Error(`gave up waiting until ${what}`);
    }
    await sleep(100);
  }
}

async function freePort() {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = /** @type {net.AddressInfo} */ (server.address());
  await once(server.close(), "close");
  return port;
}

/** @param {ChildProcess} child */
async function kill(child) {
  if (child.exitCode === null && child.signalCode === null) {
    child.kill("SIGKILL");
    await once(child, "exit");
  }
}

export class Bench {
  folder = fs.mkdtempSync(path.join(os.tmpdir(), "pulsegate-browser-"));
  /** @type {ChildProcess[]} */
  #children = [];
  /** The newest simulator of each bed. @type {Map<string, ChildProcess | undefined>} */
  simulators = new Map();

  constructor() {
    process.on("exit", () => this.#stationsFirst().forEach((child) => child.kill("SIGKILL")));
  }

  /** A station that outlived its simulator could open a port that is by then another's. */
  #stationsFirst() {
    const isStation = (/** @type {ChildProcess} */ child) => Number(child.spawnargs[1] === "run");
    return [...this.#children].sort((a, b) => isStation(b) - isStation(a));
  }

  /**
   * @param {string} program
   * @param {string[]} words
   * @param {string} logName
   */
  spawn(program, words, logName) {
    const log = fs.openSync(path.join(this.folder, `${logName}.log`), "a");
    const env = {
      ...process.env,
      PATH: `${process.env.PATH}:/usr/sbin`,
      // So that a search for devices reaches no real Bluetooth.
      DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${path.join(this.folder, "no-bus")}`,
    };
    const child = spawn(program, words, {
      stdio: ["ignore", log, log],
      env,
    });
    fs.closeSync(log);
    this.#children.push(child);
    return child;
  }

  /**
   * @param {string} name
   * @param {string} words Those after `pulsegate simulate`.
   * @returns {Promise<string>} The port.
   */
  async simulate(name, words) {
    const port = path.join(this.folder, name);
    this.spawn(PROGRAM, ["simulate", ...words.split(" "), "--link", port], name);
    await until(`the simulator ${name} has a port`, () => fs.existsSync(port));
    return port;
  }

  /**
   * A simulator, and the lines of configuration that put it on a bed.
   * @param {string} bed
   * @param {string} words
   */
  async bed(bed, words) {
    const port = await this.simulate(`port-${this.#children.length}`, words);
    this.simulators.set(bed, this.#children.at(-1));
    const [driver] = words.split(" ");
    return `[[device]]\nbed = "${bed}"\ndriver = "${driver}"\nserial = "${port}"\nsimulated = true\n`;
  }

  /** @returns {Promise<string>} Its URL. */
  async broker() {
    const port = await freePort();
    this.spawn("mosquitto", ["-p", String(port)], "mosquitto");
    return `tcp://127.0.0.1:${port}`;
  }

  /**
   * @param {string} name
   * @param {string} [settings] More of its configuration.
   */
  async station(name, settings = "") {
    const address = `127.0.0.1:${await freePort()}`;
    const config = path.join(this.folder, `${name}.toml`);
    const own = `station = "${name}"\n[storage]\npath = "${name}.db"\n[http]\nlisten = "${address}"\n`;
    fs.writeFileSync(config, own + settings);
    return new Station(this, name, config, `http://${address}/`);
  }

  async close() {
    for (const child of this.#stationsFirst()) {
      await kill(child);
    }
    fs.rmSync(this.folder, { recursive: true });
  }
}

export class Station {
  /** @type {ChildProcess | undefined} */
  process;

  /**
   * @param {Bench} bench
   * @param {string} name
   * @param {string} config
   * @param {string} url
   */
  constructor(bench, name, config, url) {
    this.bench = bench;
    this.name = name;
    this.config = config;
    this.url = url;
  }

  async start() {
    const child = this.bench.spawn(PROGRAM, ["run", "--config", this.config], this.name);
    this.process = child;
    await until(`${this.name} serves its screen`, () => {
      if (child.exitCode !== null) {
        throw new Error(fs.readFileSync(path.join(this.bench.folder, `${this.name}.log`), "utf8"));
      }
      return fetch(`${this.url}api/me`).then(
        ({ ok }) => ok,
        () => false,
      );
    });
    return this;
  }

  async kill() {
    await (this.process && kill(this.process));
  }

  /**
   * @param {string[]} words
   * @param {string} [input]
   */
  run(words, input = "") {
    return execFileSync(PROGRAM, [...words, "--config", this.config], {
      input,
      encoding: "utf8",
      stdio: "pipe",
    });
  }

  /**
   * As the command line has it, to check the screen against.
   * @param {string} name
   * @returns {import("../../daemon/web/ui/base/types.js").BedStatus | undefined}
   */
  bed(name) {
    const { beds } = JSON.parse(this.run(["status", "--json"]));
    return beds.find((/** @type {{bed: string}} */ { bed }) => bed === name);
  }
}
