// A card for each output: its records in a table, and plotted where they are numbers.

/** @import { Plot } from "./chart.js" */
/** @import { Output, Report, Row } from "./data.js" */
/** @import { Timeline } from "./timeline.js" */
import { Chart } from "./chart.js";
import { byId, element, swatch, table } from "./dom.js";
import { formatNumber, formatTime, PALETTE } from "./format.js";

/**
 * @param {Report} report
 * @param {Timeline} timeline
 */
export function showRecords(report, timeline) {
  for (const output of report.outputs) {
    const { name, count, columns, rows } = output;
    const sample = rows.length < count ? `a sample of ${formatNumber(rows.length)} of ` : "";
    const amount = ` ${sample}${formatNumber(count)} ${count === 1 ? "record" : "records"}`;
    const heading = element(
      "div",
      "bar",
      element("h2", "", name),
      element("span", "aside", amount),
    );
    const plot = columns.some(({ numbers }) => numbers)
      ? [recordPlot(output, report, timeline)]
      : [];
    const body = element("div", "split", ...plot, recordTable(output));
    byId("records", HTMLElement).append(element("section", "card", heading, body));
  }
}

/** @param {Output} output */
function recordTable({ columns, rows }) {
  const titles = columns.map(({ name, numbers }) => ({ title: name, isNumber: numbers !== null }));
  const text = (/** @type {Row["cells"][number]} */ cell) =>
    typeof cell === "number" && !Number.isInteger(cell)
      ? String(Number(Math.abs(cell) < 1e5 ? cell.toPrecision(8) : cell.toFixed(3)))
      : String(cell ?? "");
  const body = rows.map(({ time, sensor, cells }) => [
    formatTime(time),
    sensor,
    ...columns.map((_, index) => text(cells[index])),
  ]);
  return table([{ title: "Time", isNumber: true }, { title: "Sensor" }, ...titles], body);
}

/**
 * @param {Output} output
 * @param {Report} report
 * @param {Timeline} timeline
 */
function recordPlot({ columns, rows }, { summary }, timeline) {
  const choice = element("select", "");
  choice.ariaLabel = "Column to plot";
  choice.append(
    ...columns.flatMap(({ name, numbers }, index) =>
      numbers ? [new Option(name, `${index}`)] : [],
    ),
  );
  // What was measured tends to come last, after who and where.
  choice.selectedIndex = choice.length - 1;
  const groups = groupsOf(rows);
  const varies = (/** @type {"time" | "id"} */ key) =>
    rows.some((row) => row[key] !== rows[0][key]);
  const isOverTime = varies("time") || !varies("id");
  /** @returns {Plot} */
  const plot = () => ({
    series: groups.flatMap((group, index) =>
      seriesOf(group, Number(choice.value), PALETTE[index], isOverTime),
    ),
    end: Math.max(isOverTime ? summary.time : summary.sensors - 1, 1),
    isOverTime,
    fromZero: false,
  });
  const chart = new Chart(plot(), (time) => timeline.seek(time));
  const figures = element("span", "aside");
  const update = () => {
    const { low, mean, high } = columns[Number(choice.value)].numbers ?? {
      low: 0,
      mean: 0,
      high: 0,
    };
    figures.textContent = `least ${formatNumber(low)}, mean ${formatNumber(mean)}, most ${formatNumber(high)}`;
    chart.show(plot());
  };
  choice.addEventListener("change", update);
  update();
  timeline.listen(({ time }) => chart.moveCursor(time));
  const label = element("label", "", choice, isOverTime ? " over time" : " by sensor id");
  const key =
    groups.length > 1
      ? groups.map(([{ sensor }], index) => swatch("dot", PALETTE[index], sensor))
      : [];
  return element(
    "div",
    "plot",
    element("div", "bar", label, figures),
    chart.element,
    element("div", "key", ...key),
  );
}

/**
 * The rows of each sensor, if few enough sensors have several each; otherwise all rows as one.
 * @param {Row[]} rows
 */
function groupsOf(rows) {
  const ids = [...new Set(rows.map(({ id }) => id))];
  if (ids.length > PALETTE.length || ids.length === rows.length) return [rows];
  return ids.map((id) => rows.filter((row) => row.id === id));
}

/**
 * Dots, joined by a line if they are one sensor's with one value at a time.
 * @param {Row[]} rows
 * @param {number} column
 * @param {string} colour
 * @param {boolean} isOverTime
 * @returns {Plot["series"]}
 */
function seriesOf(rows, column, colour, isOverTime) {
  /** @type {[number, number][]} */
  const points = [];
  for (const { time, id, cells } of rows) {
    const cell = cells[column];
    if (typeof cell === "number") points.push([isOverTime ? time : id, cell]);
  }
  const isCurve = rows.every(
    (row, index) => index === 0 || (row.id === rows[0].id && row.time > rows[index - 1].time),
  );
  /** @type {("line" | "dots")[]} */
  const styles = !isCurve ? ["dots"] : points.length > 60 ? ["line"] : ["line", "dots"];
  return styles.map((style) => ({ colour, style, points }));
}
