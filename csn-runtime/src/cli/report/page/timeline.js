// The slider, and the state of the network at the time that it shows.

/** @import { Activity, Report, Scene } from "./data.js" */
import { byId } from "./dom.js";
import { between, formatTime, indexAt } from "./format.js";

/**
 * @typedef {object} Moment
 * @property {number} time The last millisecond that it includes.
 * @property {Activity[]} activities What happens in it.
 * @property {number[]} restarted The sensors that restart in it.
 * @property {Scene} scene
 * @property {Tally[]} tallies What each sensor has done so far.
 *
 * @typedef {Record<"sent" | "heard" | "installs" | "energy" | "collisions" | "restarts" | "battery", number>} Tally
 */

export class Timeline {
  #slider = byId("slider", HTMLInputElement);
  #button = byId("play", HTMLButtonElement);
  /** @type {((moment: Moment) => void)[]} */
  #listeners = [];
  #timer = 0;
  #report;
  #stops;

  /** @param {Report} report */
  constructor(report) {
    this.#report = report;
    this.#stops = stopsOf(report);
    this.#slider.max = String(this.#stops.length - 1);
    this.#slider.addEventListener("input", () => this.#announce());
    this.#button.addEventListener("click", () => (this.#timer ? this.#pause() : this.#play()));
  }

  /** @param {(moment: Moment) => void} listener */
  listen(listener) {
    this.#listeners.push(listener);
  }

  /**
   * Goes to the stop that is nearest to `time`.
   * @param {number} time
   */
  seek(time) {
    const index = indexAt(this.#stops, time);
    const after = (this.#stops[index + 1] ?? Infinity) - time;
    this.#goTo(after < time - this.#lastTime(index) ? index + 1 : index);
  }

  #play() {
    const last = this.#stops.length - 1;
    if (this.#slider.valueAsNumber === last) this.#goTo(0);
    const step = () => {
      this.#goTo(this.#slider.valueAsNumber + 1);
      if (this.#slider.valueAsNumber === last) this.#pause();
    };
    this.#timer = window.setInterval(step, Math.min(Math.max(12_000 / last, 50), 400));
    this.#button.textContent = "Pause";
  }

  #pause() {
    window.clearInterval(this.#timer);
    this.#timer = 0;
    this.#button.textContent = "Play";
  }

  /** @param {number} index */
  #goTo(index) {
    this.#slider.valueAsNumber = index;
    this.#announce();
  }

  /** @param {number} index */
  #lastTime(index) {
    return Math.min(this.#stops[index] + this.#report.replay.width - 1, this.#report.summary.time);
  }

  #announce() {
    const index = this.#slider.valueAsNumber;
    const [start, time] = [this.#stops[index], this.#lastTime(index)];
    const clock = byId("clock", HTMLOutputElement);
    clock.value = formatTime(time);
    this.#slider.ariaValueText = clock.value;
    const frame = this.#report.replay.frames.find((frame) => frame.time === start);
    const moment = {
      time,
      activities: frame?.activities ?? [],
      restarted: frame?.restarts.map(([sensor]) => sensor) ?? [],
      scene: sceneAt(this.#report, time),
      tallies: talliesAt(this.#report, time),
    };
    for (const listener of this.#listeners) listener(moment);
  }
}

/**
 * The start of each frame in which anything changes, so that playing skips the quiet ones.
 * @param {Report} report
 */
function stopsOf({ replay, map, summary, batteries }) {
  const fieldChanges = map.field?.measures.some(({ grids }) => grids.length > 1);
  const times = [
    0,
    summary.time,
    ...replay.frames.map(({ time }) => time),
    ...(map.scenes.length > 1 ? map.snapshots.map(([time]) => time) : []),
    ...(batteries?.levels.map(([time]) => time) ?? []),
    ...(map.field && fieldChanges ? map.field.times : []),
  ];
  const starts = times.map((time) => time - (time % replay.width));
  return [...new Set(starts)].sort((a, b) => a - b);
}

/**
 * The links of the last snapshot, with the sensors part of their way to the next.
 * @param {Report} report
 * @param {number} time
 * @returns {Scene}
 */
function sceneAt({ map: { snapshots, scenes } }, time) {
  const index = indexAt(
    snapshots.map(([taken]) => taken),
    time,
  );
  const [start, before] = snapshots[index];
  const [end, after] = snapshots[index + 1] ?? snapshots[index];
  if (before === after) return scenes[before];
  const part = (time - start) / (end - start);
  const to = scenes[after].positions;
  const positions = scenes[before].positions.map((from, at) => from + (to[at] - from) * part);
  return { ...scenes[before], positions };
}

/**
 * @param {Report} report
 * @param {number} time
 * @returns {Tally[]}
 */
export function talliesAt({ map, replay, batteries }, time) {
  const none = {
    sent: 0,
    heard: 0,
    installs: 0,
    energy: 0,
    collisions: 0,
    restarts: 0,
    battery: 0,
  };
  const tallies = map.sensors.map(() => ({ ...none }));
  for (const frame of replay.frames.filter((frame) => frame.time <= time)) {
    for (const [sensor, sent, heard, installs, energy, , , collisions] of frame.activities) {
      const tally = tallies[sensor];
      tally.sent += sent;
      tally.heard += heard;
      tally.installs += installs;
      tally.collisions += collisions;
      tally.energy += energy;
    }
    for (const [sensor, count] of frame.restarts) tallies[sensor].restarts += count;
  }
  const levels = batteries && between(batteries.levels, time);
  for (const [sensor, tally] of tallies.entries()) {
    const level = (/** @type {0 | 1} */ index) => levels?.((all) => all[sensor][index] ?? 0);
    tally.energy = level(0) ?? tally.energy;
    tally.battery = level(1) ?? Math.max((map.sensors[sensor].battery ?? 0) - tally.energy, 0);
  }
  return tallies;
}
