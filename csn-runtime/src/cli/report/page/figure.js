// A card with a plot for print, and the controls to change its axes and save it.

/** @import { Curve } from "./drawing.js" */
import { extent, linearAxis, logAxis, namedAxis } from "./axis.js";
import { element, saveAs } from "./dom.js";
import { drawPlot } from "./drawing.js";
import { formatNumber } from "./format.js";

/**
 * @typedef {object} Content
 * @property {Curve[]} curves
 * @property {string[] | null} names What `x` stands for, unless it is a number.
 * @property {string} xTitle
 * @property {string} yTitle
 * @property {string} keyTitle
 * @property {string} caption
 */

export class Figure {
  element = element("section", "card figure");
  #plot = element("div", "paper");
  #caption = element("p", "aside");
  #x = axisControls("x");
  #y = axisControls("y");
  #fromZero = checkbox();
  /** @type {Content | undefined} */
  #content;
  #origin;

  /**
   * @param {Node | string} heading
   * @param {[string, string][]} origin How the data was made. A saved plot keeps it.
   */
  constructor(heading, origin) {
    this.#origin = origin.map((fact) => fact.join(": ")).join("\n");
    const save = element("button", "", "Save SVG");
    save.addEventListener("click", () => this.#save());
    const scales = [
      element("label", "", this.#x.isLog, " Log x"),
      element("label", "", this.#y.isLog, " Log y"),
      element("label", "", this.#fromZero, " y from 0"),
    ];
    const titles = element(
      "details",
      "aside",
      element("summary", "", "Titles of the axes"),
      element("div", "layers", this.#x.title, this.#y.title),
    );
    const controls = element("span", "layers", ...scales, save);
    const bar = element("div", "bar", element("h2", "", heading), controls);
    this.element.append(bar, this.#plot, this.#caption, titles);
    for (const part of [controls, titles]) part.addEventListener("input", () => this.#draw());
  }

  /** @param {Content} content */
  show(content) {
    this.#content = content;
    this.#draw();
  }

  #draw() {
    if (!this.#content) return;
    const { names, xTitle, yTitle, keyTitle, caption } = this.#content;
    this.#x.isLog.disabled = names !== null;
    const [isLogX, isLogY] = [this.#x.isLog.checked && !names, this.#y.isLog.checked];
    this.#fromZero.disabled = isLogY;
    const all = this.#content.curves.flatMap(({ points }) => points);
    /** @type {(point: { x: number, y: number | null }) => boolean} */
    const fits = ({ x, y }) => !(isLogX && x <= 0) && !(isLogY && y !== null && y <= 0);
    const curves = this.#content.curves.map(({ name, points }) => ({
      name,
      points: points.map((point) => (fits(point) ? point : { ...point, y: null })),
    }));
    const xs = all.map(({ x }) => x);
    const ys = all
      .filter(fits)
      .flatMap(({ y, margin }) => (y === null ? [] : [y - margin, y, y + margin]));
    const notes = [
      ...leftOut(
        all.filter(({ y }) => y === null),
        "with no value",
      ),
      ...leftOut(
        all.filter(({ y }) => Math.abs(y ?? 0) === Infinity),
        "at infinity",
      ),
      ...leftOut(
        all.filter((point) => point.y !== null && !fits(point)),
        "at or below 0",
      ),
    ];
    this.#caption.textContent = [caption, ...notes].join(" ");
    [this.#x.title.placeholder, this.#y.title.placeholder] = [xTitle, yTitle];
    const plot = drawPlot({
      curves,
      xAxis: names ? namedAxis(names) : isLogX ? logAxis(xs) : linearAxis(xs, 8),
      yAxis: isLogY ? logAxis(ys) : linearAxis(withBase(ys, this.#fromZero.checked), 7),
      xTitle: this.#x.title.value || xTitle,
      yTitle: this.#y.title.value || yTitle,
      keyTitle,
      isJoined: !names,
      description: `${this.#caption.textContent}\n${this.#origin}`,
    });
    this.#plot.replaceChildren(plot);
  }

  #save() {
    const text = new XMLSerializer().serializeToString(this.#plot.children[0]);
    // XML cannot hold every character that a user's text may have.
    const lawful = text.replace(/[^\t\n\r -\ufffd]/g, "\ufffd");
    saveAs(`${this.#content?.yTitle}.svg`, new Blob([lawful], { type: "image/svg+xml" }));
  }
}

function checkbox() {
  return Object.assign(element("input", ""), { type: "checkbox" });
}

/** @param {string} axis */
function axisControls(axis) {
  const title = Object.assign(element("input", ""), { ariaLabel: `Title of the ${axis} axis` });
  return { isLog: checkbox(), title };
}

/**
 * The values that an axis must cover. One value alone is measured against 0.
 * @param {number[]} values
 * @param {boolean} fromZero
 */
function withBase(values, fromZero) {
  const [least, most] = extent(values.filter(Number.isFinite), 0);
  return fromZero || least === most ? [0, ...values] : values;
}

/**
 * @param {unknown[]} points
 * @param {string} why
 */
function leftOut({ length }, why) {
  const count = `${formatNumber(length)} ${length === 1 ? "point" : "points"}`;
  return length > 0 ? [`Not drawn: ${count} ${why}.`] : [];
}
