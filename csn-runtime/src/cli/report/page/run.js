// Fills the page of a run from the data in it.

/** @import { Fault, Report, Summary } from "./data.js" */
import { byId, element, showOrigin, table } from "./dom.js";
import { floatOf, formatNumber, formatTime } from "./format.js";
import { NetworkMap } from "./map.js";
import { showMetrics } from "./metrics.js";
import { showRecords } from "./records.js";
import { Timeline } from "./timeline.js";
import { showMethods, showTotals } from "./totals.js";

showReport(JSON.parse(byId("data", HTMLScriptElement).text));

/** @param {Report} report */
function showReport(report) {
  const { title, summary, params, notes } = report;
  document.title = `${title} – CSN report`;
  byId("title", HTMLElement).textContent = title;
  const choices = params.map(([name, value]) => `${name} = ${value}`).join(", ");
  byId("outcome", HTMLElement).textContent =
    `${summary.ending} at ${formatTime(summary.exactTime)}.${choices && ` With ${choices}.`}`;
  byId("notes", HTMLElement).append(...notes.map((note) => element("li", "", note)));
  showFigures(summary);
  showFaults(report.faults);
  showMethods(report.methods);
  showMetrics(report);
  showOrigin(report.origin);

  const timeline = new Timeline(report);
  const map = new NetworkMap(report);
  timeline.listen((moment) => map.show(moment));
  showTotals(report, timeline);
  showRecords(report, timeline);
  // `report.html#t=250` opens at 250 ms.
  const seekToLink = () =>
    timeline.seek(Number(/^#t=(\d+)$/.exec(location.hash)?.[1] ?? summary.time));
  window.addEventListener("hashchange", seekToLink);
  seekToLink();
}

/** @param {Summary} summary */
function showFigures(summary) {
  /** @type {[string, number, "always" | "if any" | "bad"][]} */
  const figures = [
    ["Sensors", summary.sensors, "always"],
    ["Off", summary.off, "always"],
    ["Broadcasts", summary.broadcasts, "always"],
    ["Delivered", summary.delivered, "always"],
    ["Lost", summary.lost, "if any"],
    ["Unheard", summary.unheard, "if any"],
    ["Restarts", summary.restarts, "if any"],
    ["Installs", summary.installs, "if any"],
    ["Energy", floatOf(summary.energy) ?? 0, "always"],
    ["Calls waiting", summary.waiting, "bad"],
    ["Faults", summary.faults, "bad"],
  ];
  for (const [name, value, when] of figures) {
    if (value === 0 && when !== "always") continue;
    const parts = [element("dt", "", name), element("dd", "", formatNumber(value))];
    byId("figures", HTMLElement).append(element("div", when === "bad" ? "bad" : "", ...parts));
  }
}

/** @param {Fault[]} faults */
function showFaults(faults) {
  const columns = ["Time", "Sensor", "Where", "What"].map((title) => ({ title }));
  const rows = faults.map(({ time, sensor, place, message }) => [
    formatTime(time),
    sensor,
    place,
    message,
  ]);
  const section = byId("faults", HTMLElement);
  section.append(table(columns, rows));
  section.hidden = faults.length === 0;
}
