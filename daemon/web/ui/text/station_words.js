// The station's own sentences are English. Those that a nurse meets are translated here; any other
// is shown as it came.

import { ApiError, groundsOf } from "../base/api.js";
import { isKey, t, term } from "./language.js";

/** @import {Unconfirmed} from "../base/api.js" */
/** @import {Key} from "./language.js" */

/** @type {[RegExp, Key][]} */
const SENTENCES = [
  [/^pulse as at rest$/, "said.pulseAtRest"],
  [/^pulse (?<count>\d+) above rest$/, "said.pulseAbove"],
  [/^pulse (?<count>\d+) below rest$/, "said.pulseBelow"],
  [/^RMSSD up (?<count>\d+) %$/, "said.rmssdUp"],
  [/^RMSSD down (?<count>\d+) %$/, "said.rmssdDown"],
  [/^give the patient's code, name or both/, "said.nameOrCode"],
  [/^the bed has another patient|^the other bed has a patient/, "said.bedTaken"],
  [/^the other bed has values/, "said.bedInUse"],
  [/^the code is held under another name/, "said.codeHeldUnnamed"],
  [/^all sessions of this code would lose their name/, "said.nameLost"],
  [/^a patient needs a code or a name/, "said.nameOrCode"],
  [/^nothing is being asked/, "said.notAsked"],
  [/^session \d+ is open on (?<bed>.+);/, "said.sessionOpen"],
  [/^the bed has a patient alarm, which would end/, "said.alarmWouldEnd"],
  [/^the bed's patient or limits have changed/, "said.stale"],
  [/^this patient is on (?<bed>.+);/, "said.patientElsewhere"],
  [/^the bed has no session/, "said.noSession"],
  [/^the bed has no named patient/, "said.admitFirst"],
  [/^the bed's patient has no other device/, "said.lastDevice"],
  [/^the note is empty/, "said.emptyNote"],
  [/^serial must be the whole path/, "said.wholePath"],
  [/^(?<key>[\w.]+):? must be from (?<from>\S+) to (?<to>[\d.]+)/, "said.range"],
  [/^(?<key>[\w.]+): must not be above the limit of (?<limit>\S+)/, "said.notAbove"],
  [/^(?<key>[\w.]+): must not be below the limit of (?<limit>\S+)/, "said.notBelow"],
  [/^(?<key>[\w.]+): \w+ \((?<low>[\d.]+)\) must be below \w+ \((?<high>[\d.]+)\)/, "said.crossed"],
  [/ defeats the alarm.* add --confirm/, "said.outOfReach"],
  [/^measure a blood pressure first/, "said.pressureFirst"],
  [/^a measurement is running/, "said.measuring"],
  [/^the device is not connected/, "said.notConnected"],
  [/^no device on this bed gives a pulse/, "said.needsPulse"],
  [/^no device on this bed gives single beats/, "said.needsBeats"],
  [/^no device on this bed gives an ECG/, "said.needsEcg"],
  [/^no device on this bed gives a blood pressure/, "said.needsPressure"],
  [/^no such port/, "said.noPort"],
  [/^not a serial port/, "said.notSerial"],
  [/^the port is in use/, "said.portInUse"],
  [/^the port closed/, "said.portClosed"],
  [/^is connected but silent/, "said.silent"],
  [/^sends bytes that its driver cannot read|^it has none of the driver's/, "said.wrongDriver"],
  [/^the link was lost|^connecting failed/, "said.linkLost"],
  [/^bluetoothd is not running|^the system bus cannot be reached/, "said.noBluez"],
  [/^there is no Bluetooth adapter/, "said.noAdapter"],
];

/** @param {string} key Such as "delay_s" or "spo2_low.limit". */
function keyWords(key) {
  const [first = "", second] = key.split(".");
  return second
    ? `${term("condition", first)} (${term("argument", second)})`
    : term("argument", first);
}

/** @param {string} sentence */
export function stationWords(sentence) {
  for (const [pattern, key] of SENTENCES) {
    const match = pattern.exec(sentence);
    if (match) {
      return t(key, { ...match.groups, what: keyWords(match.groups?.key ?? "") });
    }
  }
  return sentence;
}

/** @param {Unconfirmed} setting */
function changeText({ condition, key, was, value }) {
  return `${keyWords(`${condition}.${key}`)}: ${was ?? "–"} → ${value}`;
}

/** @param {unknown} error */
export function errorText(error) {
  const { holder, unconfirmed = [] } = groundsOf(error);
  const key = error instanceof ApiError ? `error.${error.code}` : "error.failed";
  const sentence = error instanceof Error ? error.message : String(error);
  const why = holder ? t("said.codeHeld", holder) : stationWords(sentence);
  const text = t(isKey(key) ? key : "error.failed", { why });
  return [text, ...unconfirmed.map(changeText)].join("\n");
}
