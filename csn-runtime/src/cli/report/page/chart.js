// A plot of lines or dots, with axes and a cursor.

import { linearAxis } from "./axis.js";
import { element, shape } from "./dom.js";
import { formatNumber, roundStep, timeUnit } from "./format.js";

/**
 * @typedef {object} Series
 * @property {string} colour
 * @property {"steps" | "line" | "dots"} style
 * @property {[number, number][]} points
 *
 * @typedef {object} Plot
 * @property {Series[]} series
 * @property {number} end Where the x axis ends. It starts at 0.
 * @property {boolean} isOverTime Otherwise x is a sensor's id.
 * @property {boolean} fromZero Whether the y axis must include 0.
 */

const MARGIN = { top: 6, right: 18, bottom: 18 };

export class Chart {
  element = element("div", "chart");
  #cursor = shape("line", { class: "cursor" });
  #time = 0;
  #left = 0;
  #plot;

  /**
   * @param {Plot} plot
   * @param {(time: number) => void} seek Called with the time that was clicked.
   */
  constructor(plot, seek) {
    this.#plot = plot;
    new ResizeObserver(() => this.show(this.#plot)).observe(this.element);
    this.element.addEventListener("click", (event) => {
      const x = event.clientX - this.element.getBoundingClientRect().left;
      const part = (x - this.#x(0)) / (this.#x(this.#plot.end) - this.#x(0));
      if (this.#plot.isOverTime) seek(part * this.#plot.end);
    });
  }

  /** @param {Plot} plot */
  show(plot) {
    this.#plot = plot;
    const values = plot.series.flatMap(({ points }) => points.map(([, value]) => value));
    const { part, ticks } = linearAxis(plot.fromZero ? [0, ...values] : values, 4);
    const bottom = this.element.clientHeight - MARGIN.bottom;
    const y = (/** @type {number} */ value) => bottom - part(value) * (bottom - MARGIN.top);
    this.#left = Math.max(36, 8 + 7 * Math.max(...ticks.map(({ label }) => label.length)));
    const rules = ticks.flatMap(({ value: tick, label }) => [
      shape("line", {
        class: "grid",
        x1: this.#left,
        x2: this.#x(plot.end),
        y1: y(tick),
        y2: y(tick),
      }),
      shape("text", { x: this.#left - 6, y: y(tick) + 4, "text-anchor": "end" }, label),
    ]);
    const marks = plot.series.flatMap((series) =>
      [draw, markInfinite].flatMap((paint) => paint(series, (x) => this.#x(x), y)),
    );
    this.#cursor = shape("line", { class: "cursor", y1: MARGIN.top, y2: bottom });
    const cursor = plot.isOverTime ? [this.#cursor] : [];
    this.element.replaceChildren(
      shape("svg", {}, ...rules, ...this.#axis(bottom), ...marks, ...cursor),
    );
    this.moveCursor(this.#time);
  }

  /** @param {number} time */
  moveCursor(time) {
    this.#time = time;
    for (const end of ["x1", "x2"]) this.#cursor.setAttribute(end, String(this.#x(time)));
  }

  /** @param {number} value */
  #x(value) {
    const width = this.element.clientWidth - this.#left - MARGIN.right;
    return this.#left + Math.min(value / this.#plot.end, 1) * width;
  }

  /** @param {number} bottom */
  #axis(bottom) {
    const { end, isOverTime } = this.#plot;
    const [unit, length] = isOverTime ? timeUnit(end) : ["", 1];
    const room = Math.max(this.element.clientWidth / 65, 2);
    const step = roundStep(Math.max(end / room, 1) / length);
    return Array.from({ length: Math.floor(end / length / step) + 1 }, (_, index) => {
      const place = { x: this.#x(index * step * length), y: bottom + 15, "text-anchor": "middle" };
      return shape("text", place, index === 0 ? "0" : `${formatNumber(index * step)} ${unit}`);
    });
  }
}

/**
 * @param {Series} series
 * @param {(value: number) => number} x
 * @param {(value: number) => number} y
 */
function draw({ colour, style, points }, x, y) {
  const moves = points.map(([across, value], index) => {
    if (!Number.isFinite(value)) return "";
    const [left, top] = [x(across).toFixed(1), y(value).toFixed(1)];
    if (style === "dots" || !Number.isFinite(points[index - 1]?.[1])) return `M${left} ${top}h0`;
    return style === "steps" ? `H${left}V${top}` : `L${left} ${top}`;
  });
  const isCrowded = style === "dots" && points.length > 300;
  return shape("path", {
    d: moves.join(""),
    fill: "none",
    stroke: colour,
    "stroke-width": style !== "dots" ? 1.6 : isCrowded ? 3 : 6,
    "stroke-opacity": style === "dots" ? 0.7 : 1,
    "stroke-linecap": "round",
    "stroke-linejoin": "round",
  });
}

/**
 * An arrowhead at the edge for each infinite value.
 * @param {Series} series
 * @param {(value: number) => number} x
 * @param {(value: number) => number} y
 */
function markInfinite({ colour, points }, x, y) {
  const heads = points.flatMap(([across, value]) => {
    const inward = Math.sign(value) * 8;
    const tip = `M${x(across).toFixed(1)} ${y(value) - inward / 2}`;
    return Number.isFinite(value) ? [] : [`${tip}l4.5 ${inward}h-9z`];
  });
  const marks = { class: "infinite", d: heads.join(""), fill: colour };
  return heads.length > 0 ? [shape("path", marks)] : [];
}
