import { button, h, keyedList, setText, show } from "../base/dom.js";
import { icon } from "../base/icons.js";
import { deviceDialog } from "../dialogs/device.js";
import { t } from "../text/language.js";
import { chooseGrid } from "./grid.js";
import { tile } from "./tile.js";

/** @import {Bed, Ward} from "../live/ward.js" */

export function wardPage() {
  /** @type {Ward | undefined} */
  let latest;
  const grid = h("div", "ward-grid");
  const hint = h("p");
  const add = button(
    "primary",
    () => latest && deviceDialog(latest),
    icon("plus"),
    t("device.addFirst"),
  );
  const empty = h("div", "empty-ward", h("h1", {}, t("ward.empty")), hint, add);
  const element = h("div", "ward", grid, empty);
  const drawTiles = keyedList(grid, (/** @type {Bed} */ bed) => tile(bed, false));

  function layOut() {
    const { clientWidth, clientHeight } = element;
    const { columns, rowHeight } = chooseGrid(latest?.beds.length ?? 0, clientWidth, clientHeight);
    grid.style.setProperty("--columns", String(columns));
    grid.style.setProperty("--row-height", `${rowHeight}px`);
  }
  const observer = new ResizeObserver(layOut);
  observer.observe(element);

  return {
    element,
    /** @param {Ward} ward */
    update(ward) {
      latest = ward;
      drawTiles(ward.beds);
      show(empty, ward.link === "live" && ward.beds.length === 0);
      show(add, ward.me?.role === "operator" && !ward.central);
      setText(hint, t(ward.central ? "ward.emptyCentral" : "ward.emptyHint"));
      // The bar may have grown, and the guard on presses must see the tiles where they will be.
      layOut();
    },
    close() {
      observer.disconnect();
      drawTiles([]);
    },
  };
}
