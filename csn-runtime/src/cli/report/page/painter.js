// Draws the layers of the map, each in pixels.

/** @import { Activity, Field, Measure, Sensor } from "./data.js" */
/** @import { Viewport } from "./viewport.js" */
import { blend, formatNumber, INK, indexAt, PALETTE, roundStep } from "./format.js";

export const FIELD_SHADES = [
  [222, 234, 247],
  [252, 249, 240],
  [250, 220, 170],
  [241, 170, 135],
];
export const LINK_COLOUR = "#7d8ba0";
/** Above this many messages or names at once, the finer marks are left out. */
const CROWD = 400;

export class Painter {
  #context;
  #viewport;
  #points;
  #radius;

  /**
   * Clears the canvas.
   * @param {HTMLCanvasElement} canvas
   * @param {Viewport} viewport
   * @param {[number, number][]} points Where each sensor is.
   * @param {number} spacing The usual distance from a sensor to the next.
   * @param {number} density The canvas's pixels to one of the page.
   */
  constructor(canvas, viewport, points, spacing, density) {
    canvas.width = canvas.clientWidth * density;
    canvas.height = canvas.clientHeight * density;
    this.#context = contextOf(canvas);
    this.#context.scale(density, density);
    this.#context.font = "11px system-ui, sans-serif";
    this.#context.lineCap = "round";
    this.#viewport = viewport;
    this.#points = points;
    this.#radius = Math.min(Math.max(spacing * viewport.scale * 0.24, 1.8), 8);
  }

  /**
   * @param {Field} field
   * @param {Measure} measure
   * @param {number} time
   */
  field({ bounds, columns, rows, times }, { grids }, time) {
    const grid = grids[Math.min(indexAt(times, time), grids.length - 1)];
    const image = new ImageData(columns, rows);
    grid.forEach((level, index) => {
      if (level !== null) image.data.set([...blend(FIELD_SHADES, level / 255), 255], 4 * index);
    });
    const tile = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
    contextOf(tile).putImageData(image, 0, 0);
    const [[left, bottom], [right, top]] = this.#viewport.pixels(bounds);
    this.#context.drawImage(tile, left, top, right - left, bottom - top);
  }

  /**
   * @param {number[]} pairs
   * @param {number[]} dashes
   */
  links(pairs, dashes) {
    this.#context.globalAlpha = pairs.length > 8 * this.#points.length ? 0.28 : 0.45;
    this.#context.setLineDash(dashes);
    for (let index = 0; index < pairs.length; index += 2) {
      this.#line(LINK_COLOUR, 1, this.#points[pairs[index]], this.#points[pairs[index + 1]]);
    }
    this.#context.setLineDash([]);
    this.#context.globalAlpha = 1;
  }

  /** @param {number[][]} walls */
  walls(walls) {
    for (const wall of walls) this.#line(INK, 4, ...this.#viewport.pixels(wall));
  }

  /**
   * A halo around each sender, and an arrow to each receiver.
   * @param {Activity[]} activities
   */
  messages(activities) {
    const isCrowded = activities.length > CROWD;
    const hasArrows = !isCrowded && this.#radius > 3;
    const halo = isCrowded ? this.#radius * 1.5 : Math.max(this.#radius * 2.1, 6);
    for (const [sensor, sent, , , , from, label] of activities) {
      const colour = label === null ? PALETTE[0] : labelColour(label);
      const point = this.#points[sensor];
      this.#context.globalAlpha = 0.25;
      if (sent > 0 || (label !== null && from === null)) this.#disc(colour, point, halo);
      this.#context.globalAlpha = 1;
      if (from === null) continue;
      this.#line(colour, hasArrows ? 1.8 : 1.1, this.#points[from], point);
      if (hasArrows) this.#arrowhead(colour, this.#points[from], point);
    }
  }

  /**
   * @param {Sensor[]} sensors
   * @param {string[]} colours
   * @param {number} time
   */
  sensors(sensors, colours, time) {
    for (const [index, sensor] of aloneFirst(sensors).reverse()) {
      const point = this.#points[index];
      const radius = isAlone(sensor) ? Math.max(this.#radius * 1.2, 5) : this.#radius;
      if (sensor.offAt !== null && sensor.offAt < time + 1) {
        this.#cross(point, radius * 0.7);
        continue;
      }
      if (radius > 3) this.#disc(isAlone(sensor) ? INK : "white", point, radius + 1.2);
      this.#disc(colours[index], point, radius);
    }
  }

  /**
   * A square round each sensor that restarts.
   * @param {number[]} sensors
   */
  restarts(sensors) {
    const half = this.#radius + 4;
    Object.assign(this.#context, { strokeStyle: INK, lineWidth: 1.5 });
    for (const [x, y] of sensors.map((sensor) => this.#points[sensor])) {
      this.#context.strokeRect(x - half, y - half, 2 * half, 2 * half);
    }
  }

  /**
   * Names the sensors that stand alone, and all of them where there is room.
   * @param {Sensor[]} sensors
   */
  names(sensors) {
    /** @type {[number, number, number][]} */
    const taken = [];
    for (const [index, sensor] of aloneFirst(sensors)) {
      if (sensors.length > 30 && !isAlone(sensor)) break;
      const [x, y] = this.#points[index];
      const half = this.#context.measureText(sensor.name).width / 2 + 3;
      const overlaps = taken.some(
        ([u, v, other]) => Math.abs(u - x) < half + other && Math.abs(v - y) < 14,
      );
      if (overlaps || taken.length > CROWD) continue;
      taken.push([x, y, half]);
      this.#text(sensor.name, x, y - Math.max(this.#radius * 1.2, 5) - 6);
    }
  }

  /**
   * @param {number} sensor
   * @param {number} range
   */
  reach(sensor, range) {
    this.#context.globalAlpha = 0.08;
    this.#disc(INK, this.#points[sensor], range * this.#viewport.scale);
    this.#context.globalAlpha = 1;
  }

  ruler() {
    const length = roundStep(40 / this.#viewport.scale);
    const [right, y] = [12 + length * this.#viewport.scale, this.#context.canvas.clientHeight - 8];
    this.#line(INK, 1, [12, y - 4], [12, y], [right, y], [right, y - 4]);
    this.#text(formatNumber(length), (12 + right) / 2, y - 4);
  }

  /**
   * @param {string} colour
   * @param {number[]} from
   * @param {number[]} to
   */
  #arrowhead(colour, [fromX, fromY], [x, y]) {
    const angle = Math.atan2(fromY - y, fromX - x);
    /** @type {(turn: number, distance: number) => number[]} */
    const back = (turn, distance) => [
      x + Math.cos(angle + turn) * distance,
      y + Math.sin(angle + turn) * distance,
    ];
    const tip = this.#radius + 2;
    const spread = 3 / (tip + 5);
    this.#line(colour, 1.8, back(spread, tip + 5), back(0, tip), back(-spread, tip + 5));
  }

  /**
   * @param {number[]} point
   * @param {number} arm
   */
  #cross([x, y], arm) {
    const width = Math.min(arm * 0.6, 2);
    this.#line(INK, width, [x - arm, y - arm], [x + arm, y + arm]);
    this.#line(INK, width, [x - arm, y + arm], [x + arm, y - arm]);
  }

  /**
   * @param {string} colour
   * @param {number} width
   * @param {number[][]} points
   */
  #line(colour, width, ...points) {
    this.#context.strokeStyle = colour;
    this.#context.lineWidth = width;
    this.#context.beginPath();
    for (const [x, y] of points) this.#context.lineTo(x, y);
    this.#context.stroke();
  }

  /**
   * @param {string} colour
   * @param {number[]} centre
   * @param {number} radius
   */
  #disc(colour, [x, y], radius) {
    this.#context.fillStyle = colour;
    this.#context.beginPath();
    this.#context.arc(x, y, radius, 0, 2 * Math.PI);
    this.#context.fill();
  }

  /**
   * @param {string} text
   * @param {number} x
   * @param {number} y
   */
  #text(text, x, y) {
    const style = {
      textAlign: "center",
      strokeStyle: "#ffffffd0",
      lineWidth: 3,
      lineJoin: "round",
    };
    Object.assign(this.#context, style, { fillStyle: INK });
    this.#context.strokeText(text, x, y);
    this.#context.fillText(text, x, y);
  }
}

/**
 * The palette's last colour is for all labels that come after the others.
 * @param {number} label
 */
export function labelColour(label) {
  return PALETTE[Math.min(label, PALETTE.length - 1)];
}

/**
 * Whether it is a sensor like `sink`, and no member of a group.
 * @param {Sensor} sensor
 */
function isAlone({ name }) {
  return !name.includes("[");
}

/**
 * Each sensor with its index.
 * @param {Sensor[]} sensors
 */
function aloneFirst(sensors) {
  return [...sensors.entries()].sort(([, a], [, b]) => Number(isAlone(b)) - Number(isAlone(a)));
}

/** @param {HTMLCanvasElement} canvas */
export function contextOf(canvas) {
  const context = canvas.getContext("2d");
  if (!context) throw new Error("this browser cannot draw on a canvas");
  return context;
}
