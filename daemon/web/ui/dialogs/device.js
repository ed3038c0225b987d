import { ApiError, command, commandAsSeen, groundsOf } from "../base/api.js";
import { button, h, redrawer, setText, show } from "../base/dom.js";
import { patientName } from "../text/format.js";
import { t, term } from "../text/language.js";
import { errorText, stationWords } from "../text/station_words.js";
import { confirmDialog, openDialog } from "./dialog.js";
import { field, fieldWithNames, numberInput, numberOf, select } from "./form.js";

/** @import {Bed, Ward} from "../live/ward.js" */

/**
 * @typedef {object} Found
 * @property {string} transport
 * @property {string} address
 * @property {string | null} name
 * @property {string | null} driver
 * @property {string | null} bed
 *
 * @typedef {{name: string, title: string, transports: string[]}} Driver
 * @typedef {{scanning: boolean, problem: string | null, found: Found[], drivers: Driver[]}} Scan
 */

const POLL_MS = 1500;
/** Lines of numbers say neither how fast they come nor what they are. */
const TEXT_DRIVER = "text";

/** @param {Ward} ward */
function unusedBedName({ beds }) {
  let count = 1;
  while (beds.some(({ bed }) => bed === `bed-${count}`)) {
    ++count;
  }
  return `bed-${count}`;
}

/**
 * @param {string} name
 * @param {Bed} [bed] Absent if the screen has not heard of it yet.
 */
function joiningText(name, bed) {
  return bed?.patient
    ? t("device.joinsPatient", { bed: name, name: patientName(bed.patient) })
    : t("device.joinsBed", { bed: name });
}

/**
 * Asks again and again what is in reach, until the function that it returns is called.
 * @param {string} station
 * @param {(scan: Scan) => void} onScan
 * @param {(error: unknown) => void} onFailure
 */
function keepScanning(station, onScan, onFailure) {
  let stopped = false;
  async function poll() {
    if (!stopped) {
      await /** @type {Promise<Scan>} */ (command(station, "discover", {})).then(onScan, onFailure);
      setTimeout(poll, POLL_MS);
    }
  }
  void poll();
  return () => (stopped = true);
}

/**
 * @param {Ward} ward
 * @param {Bed} [onBed] Otherwise a new bed is proposed.
 */
export function deviceDialog(ward, onBed) {
  const station = ward.me?.station ?? "";
  const plain = { required: true, autocomplete: "off", autocapitalize: "none" };
  const bed = h("input", { ...plain, maxlength: 64, value: onBed?.bed ?? unusedBedName(ward) });
  const address = h("input", plain);
  const pin = h("input", { ...plain, required: false, inputmode: "numeric" });
  const pinField = field(t("device.pin"), pin);
  const transport = select(["serial", "ble", "spp"].map((one) => [one, term("transport", one)]));
  const driver = h("select", { required: true });
  const rate = numberInput(null, { min: 25, max: 1000 });
  const columns = h("input", { ...plain, required: false, placeholder: "pleth" });
  const textFields = h(
    "div",
    "row",
    field(t("device.rate"), rate),
    field(t("device.columns"), columns),
  );
  const status = h("p", { class: "hint", role: "status" }, t("device.scanning"));
  const list = h("div", "found");
  /** @type {Driver[]} */
  let drivers = [];
  /** The bed that the user was asked about joining, as it was then. @type {Bed | undefined} */
  let askedAbout;

  const drawDrivers = redrawer(driver, (/** @type {Driver[]} */ offered) => [
    transport.value === "serial"
      ? h("option", { value: "auto" }, t("device.auto"))
      : h("option", { value: "" }, t("app.choose")),
    ...offered
      .filter(({ name }) => name !== "auto")
      .map(({ name, title }) => h("option", { value: name }, `${name}: ${title}`)),
  ]);
  function fitDriver() {
    const isText = driver.value === TEXT_DRIVER;
    show(textFields, isText);
    rate.required = isText;
    rate.disabled = !isText;
  }
  driver.addEventListener("change", fitDriver);
  function fitTransport() {
    drawDrivers(drivers.filter(({ transports }) => transports.includes(transport.value)));
    address.placeholder = transport.value === "serial" ? "/dev/ttyUSB0" : "00:A0:50:12:34:56";
    show(pinField, transport.value !== "serial");
    fitDriver();
  }
  transport.addEventListener("change", fitTransport);
  fitTransport();

  /** @param {Found} found */
  function pick(found) {
    transport.value = found.transport;
    address.value = found.address;
    fitTransport();
    driver.value = found.driver ?? "";
    fitDriver();
    // What was confirmed for another device does not hold for this one.
    address.dispatchEvent(new Event("input", { bubbles: true }));
    bed.focus();
  }
  const drawFound = redrawer(list, (/** @type {Found[]} */ all) =>
    all.map((found) =>
      button(
        { disabled: !!found.bed },
        () => pick(found),
        h("b", {}, found.name || found.address),
        h("span", "hint", `${term("transport", found.transport)} · ${found.address}`),
        found.bed && h("span", "badge", found.bed),
      ),
    ),
  );

  const stopScanning = keepScanning(
    station,
    (scan) => {
      drivers = scan.drivers;
      fitTransport();
      // Without the signal's strength, whose changes would redraw the list under a finger.
      drawFound(
        scan.found
          .map(({ transport, address, name, driver, bed }) => ({
            transport,
            address,
            name,
            driver,
            bed,
          }))
          .sort(
            (a, b) => Number(!a.driver) - Number(!b.driver) || a.address.localeCompare(b.address),
          ),
      );
      const state = t(scan.found.length > 0 ? "device.pick" : "device.scanning");
      const problem = scan.problem && t("device.noBluetooth", { why: stationWords(scan.problem) });
      setText(status, problem ? `${state} ${problem}` : state);
    },
    (error) => setText(status, errorText(error)),
  );

  /** @param {true | undefined} confirm */
  async function attach(confirm) {
    const name = bed.value.trim();
    const device = {
      driver: driver.value,
      [transport.value]: address.value.trim(),
      pin: (transport.value !== "serial" && pin.value) || undefined,
      ...(driver.value === TEXT_DRIVER && {
        rate_hz: numberOf(rate),
        columns: columns.value.trim() || undefined,
      }),
    };
    if (onBed?.bed === name) {
      return commandAsSeen(onBed, "attach", device);
    }
    try {
      return await (confirm && askedAbout
        ? commandAsSeen(askedAbout, "attach", device)
        : command(station, "attach", { bed: name, new_bed: true, ...device }));
    } catch (error) {
      if (!groundsOf(error).stale) {
        throw error;
      }
      askedAbout = ward.beds.find((one) => one.local && one.bed === name);
      throw new ApiError("refused", joiningText(name, askedAbout), { needs: "confirm" });
    }
  }

  openDialog(t("device.add"), {
    bed: onBed,
    fields: [
      onBed?.patient &&
        h("p", {}, t("device.forPatient", { bed: onBed.bed, name: patientName(onBed.patient) })),
      status,
      list,
      h(
        "div",
        "row",
        fieldWithNames(
          t("app.bed"),
          bed,
          ward.beds.map((one) => one.bed),
        ),
        field(t("device.transport"), transport),
      ),
      h("div", "row", field(t("device.address"), address), field(t("device.driver"), driver)),
      textFields,
      pinField,
    ],
    submitLabel: t("device.attach"),
    onClose: stopScanning,
    onWard: (next) => (ward = next),
    submit: attach,
  });
}

/**
 * @param {Bed} bed
 * @param {string} device
 */
export function detachDialog(bed, device) {
  const last = bed.devices.length === 1;
  confirmDialog(
    t("device.remove"),
    t(last ? "device.removeLastHint" : "device.removeHint", { device }),
    (confirm) => commandAsSeen(bed, "detach", { device, confirm }),
    bed,
  );
}
