/**
 * Redraws a part of the screen. If that moves or removes what has the focus, the focus goes back to
 * it or to its heir, since a keyboard would otherwise start again from the top of the page.
 * @param {Element} part
 * @param {() => void} redraw
 * @param {() => HTMLElement} heir It must not be a button that silences anything.
 */
export function keepingFocus(part, redraw, heir) {
  const focused = document.activeElement;
  const held = focused instanceof HTMLElement && part.contains(focused);
  redraw();
  if (held) {
    (isShown(focused) ? focused : heir()).focus({ preventScroll: true });
  }
}

/** @param {Element} element */
export function isShown(element) {
  return element.checkVisibility({ visibilityProperty: true });
}
