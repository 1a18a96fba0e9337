// Fills the page of a sweep: each metric against a swept name.

/** @import { Sweep, SweptName } from "./data.js" */
/** @import { Content } from "./figure.js" */
import { extent } from "./axis.js";
import { byId, element, showOrigin } from "./dom.js";
import { Figure } from "./figure.js";
import { floatOf, formatNumber, formatTime, timeUnit } from "./format.js";

/**
 * @typedef {object} View
 * @property {number} across The index of the name on the x axis.
 * @property {number} lines That of the name with a line for each value, or -1.
 * @property {number[]} held Which value each of the other names has.
 */

/** More could not be told apart. */
const MOST_LINES = 16;
/** What stands on the x axis of a sweep over seeds alone. */
const NO_NAME = { name: "", labels: ["all runs"], numbers: null, isDuration: false };

showSweep(JSON.parse(byId("data", HTMLScriptElement).text));

/** @param {Sweep} sweep */
function showSweep(sweep) {
  const { title, runs, seeds, figures, metricCount, origin } = sweep;
  document.title = `${title} – CSN sweep`;
  byId("title", HTMLElement).textContent = title;
  byId("outcome", HTMLElement).textContent =
    `${plural(runs, "run")}, with ${plural(seeds, "seed")} for each combination.`;
  byId("notes", HTMLElement).append(...sweep.notes.map((note) => element("li", "", note)));
  showOrigin(origin);
  for (const axis of sweep.axes) {
    if (axis.isDuration && axis.numbers) axis.labels = axis.numbers.map(formatTime);
  }

  const key = element("select", "", ...figures.slice(metricCount).map((name) => new Option(name)));
  key.ariaLabel = "Key of the summary";
  key.value = "energy";
  const cards = [...figures.slice(0, metricCount), key].map((name) => new Figure(name, origin));
  byId("metrics", HTMLElement).append(...cards.map((card) => card.element));
  const chosenView = offerViews(sweep.axes);
  const draw = () => {
    const view = chosenView();
    for (const [index, card] of cards.entries()) {
      card.show(contentOf(sweep, view, index < metricCount ? index : index + key.selectedIndex));
    }
  };
  for (const part of [key, byId("choices", HTMLElement)]) part.addEventListener("change", draw);
  draw();
}

/**
 * Fills in the choices of names, and gives a function that reads them.
 * @param {SweptName[]} axes
 * @returns {() => View}
 */
function offerViews(axes) {
  const [across, lines] = ["across", "lines"].map((id) => byId(id, HTMLSelectElement));
  const options = () => axes.map(({ name }, index) => new Option(name, String(index)));
  across.append(...options());
  lines.append(new Option("(none)", "-1"), ...options());
  const merit = (/** @type {SweptName} */ { labels, numbers }) =>
    labels.length > 1 ? labels.length * (numbers ? 1e6 : 1) : 0;
  const ranked = [...axes.keys()].sort((a, b) => merit(axes[b]) - merit(axes[a]));
  across.value = String(ranked[0]);
  lines.value = String(ranked.slice(1).find((index) => merit(axes[index]) > 0) ?? -1);
  const held = axes.map(({ name, labels }) => {
    const select = element("select", "");
    for (const label of labels) select.append(new Option(label));
    return { select, label: element("label", "", `${name} = `, select) };
  });
  byId("held", HTMLElement).append(...held.map(({ label }) => label));
  byId("choices", HTMLElement).hidden = axes.length < 2;
  let before = across.value;
  return () => {
    // The name that leaves the x axis takes the place of the one that comes to it.
    if (lines.value === across.value) lines.value = before;
    before = across.value;
    for (const option of lines.options) option.disabled = option.value === across.value;
    const view = { across: Math.max(across.selectedIndex, 0), lines: Number(lines.value) };
    for (const [index, { label }] of held.entries()) {
      label.hidden = index === view.across || index === view.lines;
    }
    return { ...view, held: held.map(({ select }) => select.selectedIndex) };
  };
}

/**
 * @param {Sweep} sweep
 * @param {View} view
 * @param {number} figure An index into the sweep's figures.
 * @returns {Content}
 */
function contentOf({ axes, points, figures, metricCount, seeds }, { across, lines, held }, figure) {
  const { name, labels, numbers, isDuration } = axes[across] ?? NO_NAME;
  const [unit, length] = isDuration && numbers ? timeUnit(extent(numbers, 0)[1]) : ["", 1];
  const isHeld = (/** @type {number} */ axis) => axis !== across && axis !== lines;
  const shown = points.filter(({ at }) =>
    at.every((it, axis) => !isHeld(axis) || it === held[axis]),
  );
  const lineNames = axes[lines]?.labels ?? [""];
  const curves = lineNames.slice(0, MOST_LINES).map((lineName, line) => {
    const own = shown.filter(({ at }) => lines < 0 || at[lines] === line);
    const drawn = own.map(({ at, estimates }) => {
      const [place, [mean, margin, count]] = [at[across] ?? 0, estimates[figure]];
      const y = floatOf(mean);
      const value = `${formatNumber(y ?? 0)}${margin === null ? "" : ` ± ${formatNumber(margin)}`}`;
      const tip = `${labels[place]}: ${value}, from ${plural(count, "run")}`;
      return { x: numbers ? numbers[place] / length : place, y, margin: margin ?? 0, tip };
    });
    return { name: lineName, points: drawn.sort((a, b) => a.x - b.x) };
  });
  const fixed = axes.flatMap((axis, index) =>
    isHeld(index) ? [`${axis.name} = ${axis.labels[held[index]]}`] : [],
  );
  const counts = shown.map(({ estimates }) => estimates[figure][2]).filter((count) => count > 0);
  const [fewest] = extent(counts, seeds);
  const caption = [
    seeds > 1 ? `Means of ${seeds} seeds, with 95% intervals.` : "One run each, so no intervals.",
    ...(fewest < seeds ? [`Some are of as few as ${plural(fewest, "run")} with a value.`] : []),
    ...(fixed.length > 0 ? [`With ${fixed.join(", ")}.`] : []),
    ...(lineNames.length > MOST_LINES ? [`Only the first ${MOST_LINES} lines are drawn.`] : []),
  ];
  const isTime = figure >= metricCount && ["time", "first_off"].includes(figures[figure]);
  return {
    curves,
    names: numbers ? null : labels,
    xTitle: unit ? `${name} (${unit})` : name,
    yTitle: isTime ? `${figures[figure]} (ms)` : figures[figure],
    keyTitle: axes[lines]?.name ?? "",
    caption: caption.join(" "),
  };
}

/**
 * @param {number} count
 * @param {string} noun
 */
function plural(count, noun) {
  return `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}
