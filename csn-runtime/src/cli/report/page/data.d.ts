// What a run and a sweep write into their pages. Times are in milliseconds.

export interface Report {
  title: string;
  summary: Summary;
  /** Each param and its value. */
  params: [string, string][];
  /** What was sampled or left out. */
  notes: string[];
  map: SensorMap;
  replay: Replay;
  /** Only where a network has drain or `recharge`. */
  batteries: Batteries | null;
  metrics: Metrics;
  origin: Origin;
  totals: Totals;
  methods: Method[];
  outputs: Output[];
  faults: Fault[];
}

/** A number that may be infinite. */
export type Float = number | "inf" | "-inf";

/** What is needed to repeat a run or a sweep, each with a heading. */
export type Origin = [string, string][];

export interface Metrics {
  names: string[];
  /** A time, and each metric's value then. The last is the run's end. */
  samples: [number, (Float | null)[]][];
}

/** Snapshots, each with its time. */
export interface Batteries {
  /** What all sensors have spent beyond their steps. */
  drain: [number, number][];
  /** What each sensor has spent, and what it has left. `null` is infinite. */
  levels: [number, [number | null, number | null][]][];
}

export interface Summary {
  ending: string;
  /** In whole milliseconds, as the slider's times are. */
  time: number;
  exactTime: number;
  sensors: number;
  off: number;
  broadcasts: number;
  delivered: number;
  lost: number;
  installs: number;
  waiting: number;
  unheard: number;
  restarts: number;
  faults: number;
  energy: Float;
}

/** Everywhere but in records, a sensor is its index in `sensors`. */
export interface SensorMap {
  sensors: Sensor[];
  /** Left, bottom, right and top. */
  bounds: number[];
  /** Each is x and y of one end, then of the other. */
  walls: number[][];
  scenes: Scene[];
  /** A time, and the index of the scene at that time. */
  snapshots: [number, number][];
  field: Field | null;
}

export interface Sensor {
  id: number;
  name: string;
  /** `null` where it is infinite. */
  range: number | null;
  battery: number | null;
  offAt: number | null;
  /** The share of the whole run for which its radio was on. */
  dutyCycle: number | null;
}

export interface Scene {
  /** x and y of each sensor in turn. */
  positions: number[];
  /** Pairs of sensors. */
  twoWay: number[];
  oneWay: number[];
}

export interface Field {
  /** Left, bottom, right and top. */
  bounds: number[];
  columns: number;
  rows: number;
  times: number[];
  measures: Measure[];
}

export interface Measure {
  low: number;
  high: number;
  /** One for each time, or one for all. Rows run from the top, 0 is `low` and 255 `high`. */
  grids: (number | null)[][];
}

export interface Replay {
  /** How long each frame is. */
  width: number;
  labels: string[];
  /** Only those in which something happened. */
  frames: { time: number; activities: Activity[]; restarts: [sensor: number, count: number][] }[];
}

/** What one sensor did in one frame. `from` and `label` are of the first message that it took. */
export type Activity = [
  sensor: number,
  sent: number,
  heard: number,
  installs: number,
  energy: number,
  from: number | null,
  label: number | null,
  collisions: number,
];

/** The whole network's steps, in bins of equal length from time 0. */
export interface Totals {
  width: number;
  bins: Bin[];
}

export interface Bin {
  broadcasts: number;
  delivered: number;
  dropped: number;
  unheard: number;
  restarts: number;
  off: number;
  energy: number;
}

export interface Method {
  name: string;
  calls: number;
  broadcasts: number;
  energy: number;
}

export interface Output {
  name: string;
  /** Of all records, though `rows` may be a sample. */
  count: number;
  columns: Column[];
  rows: Row[];
}

export interface Column {
  name: string;
  /** Over all finite numbers in the column, sampled or not. */
  numbers: { low: number; high: number; mean: number } | null;
  /** How many values are `-inf`, and how many `inf`. */
  infinite: [number, number];
  /** How many values are no numbers that a plot could show. */
  others: number;
}

export interface Row {
  time: number;
  id: number;
  sensor: string;
  /** An infinite number is given by its sign. */
  cells: (number | { sign: number } | string | null)[];
}

export interface Fault {
  time: number;
  sensor: string;
  place: string;
  message: string;
}

export interface Sweep {
  title: string;
  /** Those that ended. */
  runs: number;
  /** For each combination. */
  seeds: number;
  notes: string[];
  /** The swept names, but for the seed. */
  axes: SweptName[];
  /** The names of the metrics, and then the summary's numeric keys. */
  figures: string[];
  metricCount: number;
  points: Combination[];
  origin: Origin;
}

export interface SweptName {
  name: string;
  /** Its values as they were written. */
  labels: string[];
  /** The same, if all are finite numbers. */
  numbers: number[] | null;
  isDuration: boolean;
}

export interface Combination {
  /** For each swept name, the index of its value. */
  at: number[];
  /** For each figure: its mean, half its 95% interval, and the runs that had a value. */
  estimates: [mean: Float | null, margin: number | null, count: number][];
}
