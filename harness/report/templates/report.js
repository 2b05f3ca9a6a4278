// The page's controls. Text from the data goes only into textContent, or into Bokeh as plain text.
"use strict";

const charts = JSON.parse(document.getElementById("charts").textContent);
const choices = ["structure", "field"].map((name) => document.getElementById(name));
const DASHES = { solid: [], dashed: [5, 3], dotted: [1.5, 3] };
const SIGNS = { circle: "●", square: "■", diamond: "◆", triangle: "▲", inverted_triangle: "▼", hex: "⬢", star: "★" };
// A series that is hidden in one figure is hidden in all, by its label.
const hidden = new Set();
// For each figure that has been drawn, this holds its Bokeh views, and its renderers with their labels.
const drawn = new Map();

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function glyphs(plot, series) {
  const { colour, kind } = series;
  const source = new Bokeh.ColumnDataSource({ data: series.columns });
  const [x, y, low, high, fill] = ["x", "y", "low", "high", "fill"].map((field) => ({ field }));
  const line = () => plot.line({ x, y, source, color: colour, line_dash: DASHES[series.dash], line_width: kind === "guide" ? 1 : 1.8 });
  if (kind === "guide") return { others: [line()] };
  if (kind === "bars") return { hovered: plot.vbar({ x, bottom: low, top: high, width: 0.8, source, color: colour }), others: [] };
  if (kind === "wedges") {
    const angles = (turns) => turns.map((turn) => Math.PI / 2 + 1.99999 * Math.PI * turn);
    source.data = { ...series.columns, low: angles(series.columns.low), high: angles(series.columns.high) };
    const shape = { x, y, start_angle: low, end_angle: high, radius: { value: Math.min(7.5, window.innerWidth / 90), units: "screen" } };
    return { hovered: plot.wedge({ ...shape, source, fill_color: colour, line_color: null }), others: [] };
  }
  const others = kind === "line" ? [plot.varea({ x, y1: low, y2: high, source, fill_color: colour, fill_alpha: 0.15 }), line()] : [];
  return { hovered: plot.scatter({ x, y, source, marker: series.marker, size: 7, fill_color: fill, line_color: colour }), others };
}

function setTicks(axis, grid, { label, ticks }) {
  const plain = (text) => new Bokeh.PlainText({ text });
  axis.axis_label = plain(label);
  axis.axis_label_text_font_style = "normal";
  axis.ticker = grid.ticker = new Bokeh.FixedTicker({ ticks: ticks.map(([value]) => value) });
  axis.major_label_overrides = new Map(ticks.map(([value, text]) => [value, plain(text)]));
}

function plotOf(panel, height, renderers) {
  const scale = (axis) => (axis.isLog ? "log" : "linear");
  const plot = Bokeh.Plotting.figure({
    height, sizing_mode: "stretch_width", tools: [], toolbar_location: null, outline_line_color: null, min_border_right: 24,
    x_range: panel.x.limits, y_range: panel.y.limits, x_axis_type: scale(panel.x), y_axis_type: scale(panel.y),
  });
  setTicks(plot.xaxes[0], plot.xgrids[0], panel.x);
  setTicks(plot.yaxes[0], plot.ygrids[0], panel.y);
  const hoverable = [];
  for (const series of panel.series) {
    const { hovered, others } = glyphs(plot, series);
    if (hovered) hoverable.push(Object.assign(hovered, { name: series.label }));
    for (const renderer of hovered ? [hovered, ...others] : others) {
      renderer.visible = !hidden.has(series.label);
      renderers.push([series.label, renderer]);
    }
  }
  const tooltips = '<div style="max-width: 18rem"><b>$name</b><br>@text<br>trial_id: @trial</div>';
  plot.add_tools(new Bokeh.HoverTool({ renderers: hoverable, tooltips }));
  return plot;
}

function swatch({ colour, dash, marker, kind }) {
  const part = (tag, attributes) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
    return made;
  };
  const picture = part("svg", { width: 34, height: 14 });
  if (kind === "line" || kind === "guide") {
    picture.append(part("line", { x1: 3, x2: 31, y1: 7, y2: 7, stroke: colour, "stroke-width": 2, "stroke-dasharray": DASHES[dash].join(" ") }));
  }
  const sign = part("text", { x: 17, y: 11.5, "text-anchor": "middle", fill: colour, "font-size": 13 });
  sign.textContent = { guide: "", bars: "■", wedges: "●" }[kind] ?? SIGNS[marker];
  picture.append(sign);
  return picture;
}

function setHidden(label, isHidden) {
  hidden[isHidden ? "add" : "delete"](label);
  for (const { renderers } of drawn.values()) {
    for (const [own, renderer] of renderers) renderer.visible = !hidden.has(own);
  }
  for (const box of document.querySelectorAll(".legend input")) box.checked = !hidden.has(box.value);
}

function legendOf(panels) {
  const byLabel = new Map(panels.flatMap((panel) => panel.series.map((series) => [series.label, series])));
  return [...byLabel].map(([label, series]) => {
    const box = element("input", { type: "checkbox", value: label, checked: !hidden.has(label) });
    box.addEventListener("change", () => setHidden(label, !box.checked));
    return element("label", {}, box, swatch(series), label);
  });
}

function draw(figure, showsAll = false) {
  const chart = charts[figure.dataset.chart];
  const matching = chart.panels.filter((panel) => choices.every(({ id, value }) => !value || !panel[id] || panel[id] === value));
  const panels = showsAll ? matching : matching.slice(0, chart.shown);
  const [holder, legend, more] = [".panels", ".legend", "figcaption button"].map((part) => figure.querySelector(part));
  drawn.get(figure)?.views.forEach((view) => view.then((ready) => ready.remove()));
  const state = { views: [], renderers: [] };
  drawn.set(figure, state);
  holder.style.setProperty("--columns", Math.max(1, Math.min(chart.columns, panels.length)));
  holder.replaceChildren(...(panels.length ? [] : [element("p", { className: "note" }, "The run has no such data for this class and field.")]));
  for (const panel of panels) {
    const isMap = panel.series[0].kind === "wedges";
    const height = isMap ? 70 + 20 * panel.y.ticks.length : panels.length === 1 ? 400 : 280;
    const target = element("div");
    holder.append(element("div", {}, element("h4", {}, panel.title), target));
    state.views.push(Bokeh.Plotting.show(plotOf(panel, height, state.renderers), target));
  }
  legend.replaceChildren(...legendOf(panels));
  Object.assign(more, { hidden: panels.length === matching.length, textContent: `Show all ${matching.length} panels`, onclick: () => draw(figure, true) });
}

function sortKey(cell) {
  const [, digits, unit] = cell.textContent.replaceAll(",", "").match(/^(?:[≥≤] |below |[nα] = )?(-?\d+\.?\d*(?:e[-+]?\d+)?)(?![\w.])( ms)?/) ?? [];
  return digits === undefined ? cell.textContent.replace(/(\d),(?=\d)/g, "$1") : digits * (unit ? 0.001 : 1);
}

function compare(first, second) {
  const [isNumber, isOtherNumber] = [first, second].map((key) => typeof key === "number");
  if (isNumber !== isOtherNumber) return isNumber ? -1 : 1;
  return isNumber ? first - second : first.localeCompare(second, "en", { numeric: true });
}

function sortBy(head) {
  const body = head.closest("table").tBodies[0];
  const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of head.parentElement.cells) other.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const keyed = [...body.rows].map((row) => [sortKey(row.cells[head.cellIndex]), row]);
  body.append(...keyed.sort(([first], [second]) => sign * compare(first, second)).map(([, row]) => row));
}

for (const head of document.querySelectorAll("th")) head.addEventListener("click", () => sortBy(head));

for (const choice of choices) {
  const values = new Set(Object.values(charts).flatMap((chart) => chart.panels.map((panel) => panel[choice.id])));
  choice.append(...[...values].filter(Boolean).map((value) => element("option", { value }, value)));
  choice.addEventListener("change", () => [...drawn.keys()].forEach((figure) => draw(figure)));
}
document.getElementById("choices").hidden = !Object.keys(charts).length;

// A folded figure is drawn when it is first opened, since it has no width before.
for (const figure of document.querySelectorAll("figure")) {
  const fold = figure.closest("details");
  if (fold) fold.addEventListener("toggle", () => draw(figure), { once: true });
  else draw(figure);
}
