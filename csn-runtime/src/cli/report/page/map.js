// The map: its controls, its key, and the tip that describes a sensor.

/** @import { Report } from "./data.js" */
/** @import { Moment } from "./timeline.js" */
import { colouringsOf, rampKey } from "./colouring.js";
import { byId, element, swatch } from "./dom.js";
import { formatNumber, formatTime, INK, PALETTE } from "./format.js";
import { FIELD_SHADES, LINK_COLOUR, labelColour, Painter } from "./painter.js";
import { DENSITY, savePicture } from "./picture.js";
import { Viewport } from "./viewport.js";

export class NetworkMap {
  #canvas = byId("map", HTMLCanvasElement);
  #colouring = byId("colouring", HTMLSelectElement);
  #measure = byId("measure", HTMLSelectElement);
  /** @type {Moment | undefined} */
  #moment;
  /** @type {[number, number] | undefined} */
  #pointer;
  #report;
  #colourings;
  #viewport;
  #spacing;

  /** @param {Report} report */
  constructor(report) {
    const { bounds, scenes, field } = report.map;
    this.#report = report;
    this.#colourings = colouringsOf(report);
    this.#viewport = new Viewport(this.#canvas, bounds, () => this.#draw());
    this.#spacing = usualSpacing(scenes[0].positions);
    this.#colouring.append(...this.#colourings.map(({ name }) => new Option(name)));
    const measures = field?.measures ?? [];
    this.#measure.append(...measures.map((_, index) => new Option(`measure ${index + 1}`)));
    this.#measure.hidden = measures.length < 2;
    offerLayer("field", field !== null);
    offerLayer(
      "links",
      scenes.some(({ twoWay, oneWay }) => twoWay.length + oneWay.length > 0),
    );
    byId("network", HTMLElement).addEventListener("change", () => this.#draw());
    this.#canvas.addEventListener("pointermove", (event) =>
      this.#point([event.offsetX, event.offsetY]),
    );
    this.#canvas.addEventListener("pointerleave", () => this.#point(undefined));
    byId("save-map", HTMLElement).addEventListener("click", () => this.#save());
  }

  /** @param {Moment} moment */
  show(moment) {
    this.#moment = moment;
    this.#draw();
  }

  /** @param {[number, number] | undefined} pointer */
  #point(pointer) {
    const before = this.#pointedAt();
    this.#pointer = pointer;
    if (this.#pointedAt() !== before) this.#draw();
  }

  /** The index of the sensor under the pointer, or -1. */
  #pointedAt() {
    if (!this.#pointer || !this.#moment) return -1;
    const [x, y] = this.#pointer;
    const points = this.#viewport.pixels(this.#moment.scene.positions);
    const distances = points.map(([u, v]) => Math.hypot(u - x, v - y));
    return distances.indexOf(Math.min(14, ...distances));
  }

  #save() {
    const name = `${this.#report.title.replace(/\.csn$/, "")}-${this.#moment?.time}ms.png`;
    this.#draw(DENSITY);
    savePicture(this.#canvas, byId("key", HTMLElement), name);
    this.#draw();
  }

  #draw(density = devicePixelRatio) {
    if (!this.#moment) return;
    const { time, scene, activities, restarted } = this.#moment;
    const { sensors, walls, field } = this.#report.map;
    const points = this.#viewport.pixels(scene.positions);
    const painter = new Painter(this.#canvas, this.#viewport, points, this.#spacing, density);
    const pointed = this.#pointedAt();
    if (field && isShown("field"))
      painter.field(field, field.measures[this.#measure.selectedIndex], time);
    if (pointed >= 0) painter.reach(pointed, sensors[pointed].range ?? 0);
    if (isShown("links")) {
      painter.links(scene.twoWay, []);
      painter.links(scene.oneWay, [3, 4]);
    }
    painter.walls(walls);
    if (isShown("messages")) painter.messages(activities);
    painter.sensors(
      sensors,
      this.#colourings[this.#colouring.selectedIndex].colours(this.#moment),
      time,
    );
    painter.restarts(restarted);
    painter.names(sensors);
    painter.ruler();
    byId("key", HTMLElement).replaceChildren(...this.#key());
    byId("tip", HTMLElement).hidden = pointed < 0;
    if (pointed >= 0) showTip(describe(this.#report, this.#moment, pointed), points[pointed]);
  }

  #key() {
    const { map, replay } = this.#report;
    const key = this.#colourings[this.#colouring.selectedIndex].key();
    if (map.sensors.some(({ offAt }) => offAt !== null))
      key.push(element("span", "", element("b", "", "✕"), " off"));
    if (this.#report.summary.restarts > 0)
      key.push(element("span", "", element("b", "", "□"), " restarts"));
    if (isShown("messages")) {
      const others = PALETTE.length - 1;
      const labels =
        replay.labels.length > PALETTE.length
          ? [...replay.labels.slice(0, others), "other labels"]
          : replay.labels;
      key.push(...labels.map((label, index) => swatch("line", labelColour(index), label)));
    }
    if (isShown("links") && map.scenes.some(({ oneWay }) => oneWay.length > 0)) {
      const dashes = `repeating-linear-gradient(90deg, ${LINK_COLOUR} 0 3px, white 3px 5px)`;
      key.push(swatch("line", dashes, "one-way link"));
    }
    if (map.walls.length > 0) key.push(swatch("line", INK, "wall"));
    if (map.field && isShown("field")) {
      const { low, high } = map.field.measures[this.#measure.selectedIndex];
      key.push(rampKey(FIELD_SHADES, `field ${formatNumber(low)}`, formatNumber(high)));
    }
    return key;
  }
}

/** @param {string} layer */
function isShown(layer) {
  return byId(`show-${layer}`, HTMLInputElement).checked;
}

/**
 * @param {string} layer
 * @param {boolean} hasAnything
 */
function offerLayer(layer, hasAnything) {
  byId(`show-${layer}`, HTMLElement).closest("label")?.toggleAttribute("hidden", !hasAnything);
}

/**
 * @param {Report} report
 * @param {Moment} moment
 * @param {number} index
 */
function describe({ map }, { time, scene, tallies }, index) {
  const { id, name, battery, offAt } = map.sensors[index];
  const { sent, heard, installs, restarts, energy, battery: left } = tallies[index];
  const position = scene.positions.slice(2 * index, 2 * index + 2).map(formatNumber);
  return [
    `${name}, id ${id}`,
    `at (${position.join(", ")})`,
    `sent ${formatNumber(sent)}, heard ${formatNumber(heard)}, installed ${formatNumber(installs)}`,
    battery === null
      ? `spent ${formatNumber(energy)}`
      : `battery ${formatNumber(left)} of ${formatNumber(battery)}`,
    ...(restarts > 0 ? [`restarts ${formatNumber(restarts)}`] : []),
    ...(offAt !== null && offAt < time + 1 ? [`off since ${formatTime(offAt)}`] : []),
  ];
}

/**
 * @param {string[]} lines
 * @param {number[]} point
 */
function showTip([title, ...lines], [x, y]) {
  const tip = byId("tip", HTMLElement);
  tip.replaceChildren(element("b", "", title), ...lines.map((line) => element("div", "", line)));
  const fitsRight = x + 16 + tip.offsetWidth < byId("stage", HTMLElement).clientWidth;
  tip.style.left = `${fitsRight ? x + 16 : Math.max(x - 16 - tip.offsetWidth, 0)}px`;
  tip.style.top = `${Math.max(y - tip.offsetHeight / 2, 0)}px`;
}

/**
 * How far a sensor usually is from its third nearest, which sets the size of the dots.
 * @param {number[]} positions
 */
function usualSpacing(positions) {
  const xs = positions.filter((_, index) => index % 2 === 0);
  const stride = Math.ceil(xs.length / 40);
  const gaps = xs.flatMap((x, index) => {
    if (index % stride !== 0) return [];
    const y = positions[2 * index + 1];
    const distances = xs.map((other, at) => Math.hypot(other - x, positions[2 * at + 1] - y));
    return distances
      .filter((distance) => distance > 0)
      .sort((a, b) => a - b)
      .slice(2, 3);
  });
  return gaps.sort((a, b) => a - b)[Math.floor(gaps.length / 2)] ?? Infinity;
}
