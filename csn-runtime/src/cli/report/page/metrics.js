// A plot of each metric over time.

/** @import { Report } from "./data.js" */
import { byId } from "./dom.js";
import { Figure } from "./figure.js";
import { floatOf, formatNumber, formatTime, timeUnit } from "./format.js";

/** @param {Report} report */
export function showMetrics({ metrics: { names, samples }, summary, origin }) {
  const [unit, length] = timeUnit(summary.exactTime);
  for (const [index, name] of names.entries()) {
    const points = samples.map(([time, values]) => {
      const y = floatOf(values[index]);
      const tip = `${formatTime(time)}: ${formatNumber(y ?? 0)}`;
      return { x: time / length, y, margin: 0, tip };
    });
    const last = points[points.length - 1].y;
    const ending = `At the end: ${last === null ? "no value" : formatNumber(last)}.`;
    const hint = points.length > 1 ? "" : " For a curve, make the setting “sample” shorter.";
    const figure = new Figure(name, origin);
    figure.show({
      curves: [{ name, points }],
      names: null,
      xTitle: `time (${unit})`,
      yTitle: name,
      keyTitle: "",
      caption: ending + hint,
    });
    byId("metrics", HTMLElement).append(figure.element);
  }
}
