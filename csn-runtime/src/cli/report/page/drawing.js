// A plot for print, as an SVG that needs no style sheet.

/** @import { Axis } from "./axis.js" */
import { shape } from "./dom.js";

/**
 * @typedef {object} Point
 * @property {number} x
 * @property {number | null} y With no value, the line has a gap.
 * @property {number} margin Half the width of its interval.
 * @property {string} tip
 *
 * @typedef {{ name: string, points: Point[] }} Curve
 *
 * @typedef {object} Drawing
 * @property {Curve[]} curves
 * @property {Axis} xAxis
 * @property {Axis} yAxis
 * @property {string} xTitle
 * @property {string} yTitle
 * @property {string} keyTitle With none, there is no key.
 * @property {boolean} isJoined Whether lines join the points.
 * @property {string} description
 */

const FRAME = { width: 440, height: 290, top: 12, inset: 12 };
const FONT = { size: 14, family: "Helvetica, Arial, sans-serif" };
const KEY_LINE = 19;
/** A curve with more points than this has no marks, and fainter intervals. */
const MOST_MARKS = 40;

// Curves differ in mark and dashes as well as in colour and lightness, so grey tells them apart.
const INKS = ["#0b2a6b", "#e8710a", "#0a7d5c", "#62b0e8", "#a1257c", "#b8a000"];
const DASHES = ["none", "7 4", "2 3", "9 3 2 3", "13 5"];
const MARKS = [
  "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0",
  "m-3.5 -3.5h7v7h-7z",
  "m0 -5l4.6 8h-9.2z",
  "m0 -5l5 5l-5 5l-5 -5z",
  "m0 5l4.6 -8h-9.2z",
  "m5 0l-8 4.6v-9.2z",
  "m-5 0l8 4.6v-9.2z",
];

/** @param {Drawing} drawing */
export function drawPlot(drawing) {
  const { curves, xAxis, yAxis, keyTitle } = drawing;
  const left = 42 + widest(yAxis.ticks.map(({ label }) => label));
  const [right, bottom] = [left + FRAME.width, FRAME.top + FRAME.height];
  const x = (/** @type {number} */ value) =>
    left + FRAME.inset + xAxis.part(value) * (FRAME.width - 2 * FRAME.inset);
  const y = (/** @type {number} */ value) =>
    bottom - FRAME.inset - yAxis.part(value) * (FRAME.height - 2 * FRAME.inset);
  const names = curves.map(({ name }) => clip(name, 30));
  const keyWidth = keyTitle ? Math.max(widest([keyTitle]), 40 + widest(names)) + 8 : 0;
  const keyHeight = keyTitle ? FRAME.top + KEY_LINE * (curves.length + 1) : 0;
  const across = bottomAxis(xAxis, x, bottom);
  const height = Math.ceil(Math.max(across.bottom + 32, keyHeight));
  const width = Math.ceil(right + 20 + keyWidth);
  const middle = { "text-anchor": "middle", class: "title", "font-size": FONT.size + 2 };
  const upward = `translate(18 ${FRAME.top + FRAME.height / 2}) rotate(-90)`;
  const frame = { x: left, y: FRAME.top, width: FRAME.width, height: FRAME.height };
  return shape(
    "svg",
    {
      viewBox: `0 0 ${width} ${height}`,
      width,
      height,
      "font-family": FONT.family,
      "font-size": FONT.size,
      role: "img",
      "aria-label": `${drawing.yTitle} against ${drawing.xTitle}`,
    },
    shape("desc", {}, drawing.description),
    shape("rect", { width, height, fill: "white" }),
    shape("g", { class: "y-ticks" }, ...leftAxis(yAxis, y, left)),
    shape("g", { class: "x-ticks" }, ...across.parts),
    shape("rect", { ...frame, fill: "none", stroke: "black" }),
    shape("text", { ...middle, x: (left + right) / 2, y: across.bottom + 24 }, drawing.xTitle),
    shape("text", { ...middle, transform: upward }, drawing.yTitle),
    ...curves.map((curve, index) => {
      // Side by side, the intervals at one name do not hide each other.
      const gap = Math.min(12, FRAME.width / xAxis.ticks.length / (curves.length + 1));
      const aside = drawing.isJoined ? 0 : (index - (curves.length - 1) / 2) * gap;
      return drawCurve(curve, index, (value) => x(value) + aside, y, drawing.isJoined);
    }),
    ...(keyTitle ? [drawKey(keyTitle, names, right + 16)] : []),
  );
}

/**
 * @param {Axis} axis
 * @param {(value: number) => number} y
 * @param {number} left
 */
function leftAxis({ ticks }, y, left) {
  return ticks.flatMap(({ value, label }) => {
    const tick = stroke(`M${at(left, y(value))}h${label ? -5 : -3}`, "black");
    if (!label) return [tick];
    const text = shape("text", { x: left - 9, y: y(value) + 5, "text-anchor": "end" }, label);
    return [stroke(`M${at(left, y(value))}h${FRAME.width}`, "#e4e4e4"), tick, text];
  });
}

/**
 * Labels that would touch are slanted, and of those that still would, some are left out.
 * @param {Axis} axis
 * @param {(value: number) => number} x
 * @param {number} top
 */
function bottomAxis({ ticks }, x, top) {
  const named = ticks.filter(({ label }) => label);
  const longest = widest(named.map(({ label }) => clip(label, 18)));
  const gaps = named.slice(1).map(({ value }, index) => x(value) - x(named[index].value));
  const isSlanted = gaps.some((gap) => gap < longest + 6);
  let previous = -Infinity;
  const parts = ticks.flatMap(({ value, label }) => {
    if (label && x(value) - previous < FONT.size + 4) return [];
    const tick = stroke(`M${at(x(value), top)}v${label ? 5 : 3}`, "black");
    if (!label) return [tick];
    previous = x(value);
    const place = {
      transform: `translate(${at(x(value), top + (isSlanted ? 16 : 20))}) rotate(${isSlanted ? -45 : 0})`,
      "text-anchor": isSlanted ? "end" : "middle",
    };
    return [tick, shape("text", place, clip(label, 18))];
  });
  return { parts, bottom: top + 20 + (isSlanted ? longest * Math.SQRT1_2 : 0) };
}

/**
 * @param {Curve} curve
 * @param {number} index
 * @param {(value: number) => number} x
 * @param {(value: number) => number} y
 * @param {boolean} isJoined
 */
function drawCurve({ points }, index, x, y, isJoined) {
  const ink = INKS[index % INKS.length];
  const isDense = isJoined && points.length > MOST_MARKS;
  const isThere = (/** @type {number} */ place) => Number.isFinite(points[place]?.y);
  let [line, bars] = ["", ""];
  const marks = points.flatMap(({ x: across, y: value, margin, tip }, place) => {
    if (value === null || !isThere(place)) return [];
    const [left, low, high] = [x(across), y(value - margin), y(value + margin)];
    line += `${isThere(place - 1) ? "L" : "M"}${at(left, y(value))}`;
    if (margin > 0) bars += `M${at(left, low)}V${high.toFixed(2)}`;
    if (margin > 0 && !isDense) bars += `M${at(left - 4, low)}h8M${at(left - 4, high)}h8`;
    if (isDense && (isThere(place - 1) || isThere(place + 1))) return [];
    return [drawMark(index, left, y(value), shape("title", {}, tip))];
  });
  const faint = { class: "intervals", "stroke-width": 1.2, "stroke-opacity": isDense ? 0.4 : 1 };
  const joined = isJoined ? [drawLine(index, line)] : [];
  return shape("g", { class: "curve" }, stroke(bars, ink, faint), ...joined, ...marks);
}

/**
 * @param {string} title
 * @param {string[]} names
 * @param {number} left
 */
function drawKey(title, names, left) {
  const entries = names.flatMap((name, index) => {
    const middle = FRAME.top + 8 + KEY_LINE * (index + 1);
    const text = shape("text", { x: left + 40, y: middle + 5 }, name);
    return [drawLine(index, `M${at(left, middle)}h32`), drawMark(index, left + 16, middle), text];
  });
  const heading = shape("text", { x: left, y: FRAME.top + 12 }, title);
  return shape("g", { class: "legend" }, heading, ...entries);
}

/**
 * @param {number} index Which curve it is of.
 * @param {string} path
 */
function drawLine(index, path) {
  const style = { "stroke-width": 1.8, "stroke-dasharray": DASHES[index % DASHES.length] };
  return stroke(path, INKS[index % INKS.length], { class: "line", ...style });
}

/**
 * @param {number} index Which curve it is of.
 * @param {number} x
 * @param {number} y
 * @param {SVGElement[]} children
 */
function drawMark(index, x, y, ...children) {
  const ink = INKS[index % INKS.length];
  const style = { fill: index % 2 === 0 ? ink : "white", stroke: ink, "stroke-width": 1.5 };
  const d = `M${at(x, y)}${MARKS[index % MARKS.length]}`;
  return shape("path", { class: "mark", d, ...style }, ...children);
}

/**
 * @param {string} d
 * @param {string} colour
 * @param {Record<string, string | number>} [more]
 */
function stroke(d, colour, more) {
  return shape("path", { d, fill: "none", stroke: colour, "stroke-linejoin": "round", ...more });
}

/**
 * @param {number} x
 * @param {number} y
 */
function at(x, y) {
  return `${x.toFixed(2)} ${y.toFixed(2)}`;
}

/** @param {string[]} texts */
function widest(texts) {
  const context = document.createElement("canvas").getContext("2d");
  if (context) context.font = `${FONT.size}px ${FONT.family}`;
  return texts.reduce((most, text) => Math.max(most, context?.measureText(text).width ?? 0), 0);
}

/**
 * @param {string} text
 * @param {number} length
 */
function clip(text, length) {
  const characters = [...text];
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : text;
}
