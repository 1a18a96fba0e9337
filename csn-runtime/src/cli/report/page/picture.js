// The map and its key as one picture.

import { saveAs } from "./dom.js";
import { INK } from "./format.js";
import { contextOf } from "./painter.js";

/** Pixels of the picture to one of the page, which is enough for print. */
export const DENSITY = 3;

/**
 * @param {HTMLCanvasElement} map Painted at {@link DENSITY}.
 * @param {HTMLElement} key It is copied as the page lays it out.
 * @param {string} name
 */
export function savePicture(map, key, name) {
  const frame = map.getBoundingClientRect();
  const height = Math.ceil(key.getBoundingClientRect().bottom - frame.top + 8) * DENSITY;
  const picture = Object.assign(document.createElement("canvas"), { width: map.width, height });
  const context = contextOf(picture);
  context.fillStyle = "white";
  context.fillRect(0, 0, picture.width, height);
  context.drawImage(map, 0, 0);
  context.scale(DENSITY, DENSITY);
  context.translate(12 - frame.left, -frame.top);
  copyKey(key, context);
  picture.toBlob((blob) => blob && saveAs(name, blob));
}

/**
 * @param {Element} part
 * @param {CanvasRenderingContext2D} context
 */
function copyKey(part, context) {
  const style = getComputedStyle(part);
  if (part.tagName === "I") {
    const { x, y, width, height } = part.getBoundingClientRect();
    const colours = style.backgroundImage.match(/rgb\(.*?\)/g) ?? [style.backgroundColor];
    const gradient = context.createLinearGradient(x, y, x + width, y);
    for (const [index, colour] of colours.entries()) {
      gradient.addColorStop(index / Math.max(colours.length - 1, 1), colour);
    }
    context.fillStyle = gradient;
    context.beginPath();
    context.roundRect(x, y, width, height, 5);
    context.fill();
  }
  for (const child of part.childNodes) {
    if (child instanceof Element) {
      copyKey(child, context);
      continue;
    }
    const range = new Range();
    range.selectNode(child);
    const { x, y, height } = range.getBoundingClientRect();
    const font = `${style.fontSize} ${style.fontFamily}`;
    Object.assign(context, { font, fillStyle: INK, textBaseline: "middle" });
    context.fillText(child.textContent ?? "", x, y + height / 2);
  }
}
