"use strict";

// Text from the data is only ever appended as text, never parsed as markup.
const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const {frame, plans, objectives} = data;
const isFront = objectives.length === 2;
const STATUS = {optimal: "Proven", bounded: "Gap remains", stopped: "Stopped early", infeasible: "No plan"};
let chosen = isFront ? plans.length >> 1 : 0;
let marks = [];  // the chart's circles, one for each plan

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children) element.append(child);
  return element;
}
const html = (tag, attributes, children = []) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, children = []) =>
  filled(document.createElementNS(byId("chart").namespaceURI, tag), attributes, children);
const put = (id, children) => { byId(id).replaceChildren(); filled(byId(id), {}, children); };
const items = texts => texts.map(text => html("li", {}, [text]));
const tip = name => name === undefined ? [] : [svg("title", {}, [name])];
const line = (kind, points, more) => svg("polyline", {class: kind, points: points.join(" "), ...more});
const dot = (kind, [cx, cy], r, name, more) => svg("circle", {class: kind, cx, cy, r, ...more}, tip(name));
const square = (kind, [x, y], r, name) =>
  svg("rect", {class: kind, x: x - r, y: y - r, width: 2 * r, height: 2 * r}, tip(name));
const label = (text, [x, y], anchor, more) => svg("text", {x, y, "text-anchor": anchor, ...more}, [text]);
const capital = text => text.charAt(0).toUpperCase() + text.slice(1);
const colour = route => data.colours[route % data.colours.length];
const describe = (plan, k) => `${k + 1}: ` + plan.values.map((value, i) => `${data.terms[i]} ${value} ${data.unit}`.trim()).join(", ");

// Each entry is [whether it applies, its shape around (9, 9), its words].
function putKey(id, entries) {
  put(id, entries.filter(([applies]) => applies).map(([, shape, words]) =>
    html("li", {}, [svg("svg", {"aria-hidden": true}, [shape]), words])));
}

// Round values, as [value, text].
function ticks([low, high], most) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = unit * [1, 2, 5, 10].find(factor => (high - low) / (unit * factor) <= most);
  const first = Math.ceil(low / step);
  return Array.from({length: Math.floor(high / step) - first + 1}, (_, k) => (first + k) * step)
    .map(value => [value, String(Number(value.toPrecision(12)))]);
}

function drawChart() {
  const {width, height} = byId("chart").getBoundingClientRect();
  const rows = isFront ? ticks(frame.ys, height / 45) : [];
  const left = isFront ? 34 + 7 * Math.max(0, ...rows.map(([, text]) => text.length)) : 12;
  const [right, top, bottom] = [width - 12, 8, height - 42];
  const share = (value, [low, high]) => (value - low) / (high - low);
  const at = ([x, y = 0]) => [left + share(x, frame.xs) * (right - left), bottom - share(y, frame.ys) * (bottom - top)];
  const hadFocus = marks.includes(document.activeElement);
  marks = plans.map((plan, k) =>
    dot("point", at(plan.point), plans.length > width / 10 ? 3.5 : 5, describe(plan, k), {role: "radio"}));

  // An inner svg clips the outlines, which run past the edges.
  const box = {x: left, y: top, width: right - left, height: bottom - top};
  const sets = svg("svg", {...box, viewBox: Object.values(box).join(" ")}, [
    svg("polygon", {class: "gap", points: [...frame.lower, ...[...frame.upper].reverse()].map(at).join(" ")}),
    line("upper", frame.upper.map(at)),
    line("lower", frame.lower.map(at)),
  ]);
  const axes = [label(capital(objectives[0]), [(left + right) / 2, height - 5], "middle", {class: "axis"})];
  for (const [value, text] of ticks(frame.xs, Math.max(width / 70, 3))) {
    const [x] = at([value]);
    axes.push(line("grid", [[x, top], [x, bottom]]), label(text, [x, bottom + 16], "middle"));
  }
  for (const [value, text] of rows) {
    const [, y] = at([0, value]);
    axes.push(line("grid", [[left, y], [right, y]]), label(text, [left - 6, y + 4], "end"));
  }
  if (isFront) {
    axes.push(label(capital(objectives[1]), [-(top + bottom) / 2, 13], "middle", {class: "axis", transform: "rotate(-90)"}));
  }
  put("chart", [svg("g", {"aria-hidden": true}, [sets, ...axes]), ...marks]);
  if (plans.length) {
    byId("chart").append(dot("ring", [0, 0], 10, undefined, {id: "ring"}));
    markChosen(hadFocus);
  }
}

function markChosen(withFocus) {
  marks.forEach((mark, k) => filled(mark, {"aria-checked": k === chosen, tabindex: k === chosen ? 0 : -1}, []));
  for (const name of ["cx", "cy"]) byId("ring").setAttribute(name, marks[chosen].getAttribute(name));
  if (withFocus) marks[chosen].focus({preventScroll: true});
}

function choose(wanted, withFocus = false) {
  chosen = Math.min(Math.max(wanted, 0), plans.length - 1);
  const plan = plans[chosen], isAlone = plans.length === 1;
  put("plan-title", [isAlone ? "The plan" : `Plan ${chosen + 1} of ${plans.length}`]);
  put("map-title", [isAlone ? "Map" : `Map of plan ${chosen + 1}`]);
  put("values", plan.values.map((value, k) =>
    html("div", {}, [html("dt", {}, [capital(objectives[k])]), html("dd", {}, [value])])));
  put("farthest", plan.farthest ? [plan.farthest.text] : []);
  put("claims", items(plan.claims));
  drawLists(plan);
  byId("link").href = `#plan=${chosen + 1}`;
  byId("list").selectedIndex = chosen;
  byId("previous").setAttribute("aria-disabled", chosen === 0);
  byId("next").setAttribute("aria-disabled", chosen === plans.length - 1);
  markChosen(withFocus);
  if (data.map) drawMap();
}

// The address names the plan that the reader has picked, so that it can be sent on.
function pick(wanted, withFocus) {
  choose(wanted, withFocus);
  try {
    history.replaceState(null, "", `#plan=${chosen + 1}`);
  } catch {
    // A notebook's frame has no address of its own.
  }
}

const linked = () => Number(/^#plan=(\d+)$/.exec(location.hash)?.[1] ?? chosen + 1) - 1;

function listen() {
  // The nearest point is chosen, so a finger need not hit it.
  byId("chart").addEventListener("click", event => {
    const distances = marks.map(mark => mark.getBoundingClientRect()).map(({x, y, width, height}) =>
      Math.hypot(x + width / 2 - event.clientX, y + height / 2 - event.clientY));
    pick(distances.indexOf(Math.min(...distances)), true);
  });
  byId("chart").addEventListener("keydown", event => {
    const step = {ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1, Home: -Infinity, End: Infinity}[event.key];
    if (!step || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    pick(chosen + step, true);
  });
  byId("previous").addEventListener("click", () => pick(chosen - 1));
  byId("next").addEventListener("click", () => pick(chosen + 1));
  byId("list").addEventListener("change", event => pick(event.target.selectedIndex));
  byId("download").addEventListener("click", download);
  addEventListener("hashchange", () => choose(linked()));
  addEventListener("beforeprint", () => document.querySelectorAll("details").forEach(each => { each.open = true; }));
}

function start() {
  document.title = data.title;
  put("title", [data.title]);
  filled(byId("status"), {class: data.status}, [STATUS[data.status]]);
  put("verdict", [data.verdict]);
  put("limits", items(data.limits));
  put("notes", items(data.notes));
  put("meanings", [data.meanings.join(" ")]);
  put("notes-title", [`Notes on the data and the run (${data.notes.length})`]);
  byId("limits").hidden = !data.limits.length;
  byId("remarks").hidden = !data.notes.length;
  byId("remarks").open = data.notes.join("").length < 400;
  byId("choice").hidden = !frame;
  byId("plan").hidden = byId("tables").hidden = !plans.length;
  byId("place").hidden = !plans.length || !data.map;
  byId("steps").hidden = plans.length < 2;
  if (!frame) return;

  byId("choice").classList.toggle("line", !isFront);
  put("choice-title", [plans.length > 1 ? "Choose a plan" : plans.length ? "The plan and the bound" : "The bound"]);
  const better = isFront ? "Lower and further left" : data.maximizes ? "Further right" : "Further left";
  put("hint", [`${better} is better.`, plans.length > 1 ? " Click a point, then use the arrow keys." : ""]);
  put("list", plans.map((plan, k) => html("option", {}, [describe(plan, k)])));
  const isInside = ([x]) => frame.xs[0] <= x && x <= frame.xs[1];
  putKey("chart-key", [
    [plans.length, dot("point", [9, 9], 5), "Plan"],
    [isFront || frame.lower.some(isInside), line("lower", [[0, 9], [18, 9]]), "Bound: no plan lies beyond it"],
    [data.status !== "optimal", square("gap", [9, 9], 7), `Gap: a ${plans.length ? "better " : ""}plan may lie here`],
  ]);
  drawChart();
  if (plans.length) {
    choose(linked());
    listen();
  }
  const redraw = () => { drawChart(); if (!byId("place").hidden) drawMap(); };
  addEventListener("resize", redraw);
  matchMedia("print").addEventListener("change", redraw);
}
