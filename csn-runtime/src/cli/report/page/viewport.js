// Which part of the plane the map shows: zooming and dragging.

import { byId } from "./dom.js";

/** Pixels kept clear around the network. */
const PADDING = 34;
/** For a network that is a single point, and so has no size to fit. */
const POINT_SCALE = 16;

export class Viewport {
  #zoom = 1;
  #centre = [0, 0];
  #canvas;
  #bounds;
  #changed;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {number[]} bounds Left, bottom, right and top.
   * @param {() => void} changed
   */
  constructor(canvas, bounds, changed) {
    this.#canvas = canvas;
    this.#bounds = bounds;
    this.#changed = changed;
    this.#recentre();
    new ResizeObserver(changed).observe(canvas);
    byId("zoom-in", HTMLElement).addEventListener("click", () => this.#zoomBy(1.6, 0, 0));
    byId("zoom-out", HTMLElement).addEventListener("click", () => this.#zoomBy(1 / 1.6, 0, 0));
    canvas.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    canvas.addEventListener("pointermove", (event) => {
      if (event.buttons !== 1) return;
      this.#shift(-event.movementX, -event.movementY);
      changed();
    });
  }

  /** Pixels to a unit of length. */
  get scale() {
    const [left, bottom, right, top] = this.#bounds;
    const across = (this.#canvas.clientWidth - 2 * PADDING) / (right - left);
    const up = (this.#canvas.clientHeight - 2 * PADDING) / (top - bottom);
    const fit = Math.min(across, up);
    return this.#zoom * (Number.isFinite(fit) && fit > 0 ? fit : POINT_SCALE);
  }

  /**
   * The pixel of each point.
   * @param {number[]} coordinates x and y of each point in turn.
   * @returns {[number, number][]}
   */
  pixels(coordinates) {
    const [scale, { clientWidth, clientHeight }] = [this.scale, this.#canvas];
    return Array.from({ length: coordinates.length / 2 }, (_, index) => [
      clientWidth / 2 + (coordinates[2 * index] - this.#centre[0]) * scale,
      clientHeight / 2 - (coordinates[2 * index + 1] - this.#centre[1]) * scale,
    ]);
  }

  /**
   * The bare wheel is left to scroll the page. A pinch on a touchpad comes with Ctrl.
   * @param {WheelEvent} event
   */
  #onWheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const { clientWidth, clientHeight } = this.#canvas;
    const factor = Math.exp(-Math.max(Math.min(event.deltaY, 30), -30) / 100);
    this.#zoomBy(factor, event.offsetX - clientWidth / 2, event.offsetY - clientHeight / 2);
  }

  /**
   * Zooms about the pixel that is `x` and `y` from the middle.
   * @param {number} factor
   * @param {number} x
   * @param {number} y
   */
  #zoomBy(factor, x, y) {
    this.#shift(x, y);
    this.#zoom = Math.min(Math.max(this.#zoom * factor, 1), 1e4);
    this.#shift(-x, -y);
    if (this.#zoom === 1) this.#recentre();
    this.#changed();
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  #shift(x, y) {
    this.#centre = [this.#centre[0] + x / this.scale, this.#centre[1] - y / this.scale];
  }

  #recentre() {
    const [left, bottom, right, top] = this.#bounds;
    this.#centre = [(left + right) / 2, (bottom + top) / 2];
  }
}
