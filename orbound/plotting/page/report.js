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
const describe = (plan, k) => `${k + 1}: ` + plan.values.map((value, i) => `${objectives[i]} ${value}`).join(", ");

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

// From positions to pixels, with one scale for both axes.
function fitted(positions, width, height) {
  const [[x0, x1], [y0, y1]] = [0, 1].map(axis => positions.reduce(
    ([low, high], each) => [Math.min(low, each[axis]), Math.max(high, each[axis])], [Infinity, -Infinity]));
  const scale = 1 / (Math.max((x1 - x0) / (width - 36), (y1 - y0) / (height - 44)) || 1);
  return ([x, y]) => [width / 2 + (x - (x0 + x1) / 2) * scale, height / 2 - (y - (y0 + y1) / 2) * scale];
}

// Each name goes to the first corner of its site that is free, or else is left to the tooltip.
function placedNames(named, sites, width) {
  const taken = named.map(site => [sites[site][0] - 5, sites[site][1] - 5, 10, 10]);
  const isFree = ([x, y, w, h]) => x >= 0 && x + w <= width &&
    taken.every(([a, b, c, d]) => x >= a + c || a >= x + w || y >= b + d || b >= y + h);
  return named.flatMap(site => {
    const [x, y] = sites[site], name = data.map.names[site], w = 7 * name.length;
    const box = [[7, -18], [-7 - w, -18], [7, 6], [-7 - w, 6]].map(([dx, dy]) => [x + dx, y + dy, w, 12]).find(isFree);
    if (!box) return [];
    taken.push(box);
    return [label(name, [box[0] + w / 2, box[1] + 10], "middle", {class: "name"})];
  });
}

function drawMap() {
  const {width, height} = byId("map").getBoundingClientRect();
  const {map} = data, {routes, nearest = [], farthest} = plans[chosen];
  const at = fitted([...map.sites, ...map.points], width, height);
  const sites = map.sites.map(at), points = map.points.map(at), stops = routes.flat();
  const isCrowded = stops.length > width / 10;
  put("map", [
    ...points.map((point, k) => line(k === farthest.point ? "farthest" : "walk", [point, sites[nearest[k]]])),
    ...points.map((point, k) => dot("demand", point, 2.2, map.pointNames[k])),
    ...sites.map((site, k) => dot("site", site, 3, map.names[k])),
    ...routes.map((route, k) => line("route", [0, ...route, 0].map(site => sites[site]), {stroke: colour(k)})),
    ...routes.flatMap((route, k) =>
      route.map(site => dot("stop", sites[site], isCrowded ? 3.5 : 5.5, map.names[site], {fill: colour(k)}))),
    ...map.mandatory.map(site => dot("mandatory", sites[site], 8)),
    square("depot", sites[0], 7, map.names[0]),
    ...placedNames(isCrowded ? [] : [...new Set([0, ...stops])], sites, width),
  ]);
  putKey("map-key", [
    [true, square("depot", [9, 9], 6), "Depot"],
    [stops.length, dot("stop", [9, 9], 5.5, undefined, {fill: colour(0)}), "Stop"],
    [map.mandatory.length, dot("mandatory", [9, 9], 7), "Mandatory"],
    [new Set(stops).size + 1 < sites.length, dot("site", [9, 9], 3), "Not visited"],
    [points.length, dot("demand", [9, 9], 2.2), "Demand point"],
    [points.length, line("farthest", [[0, 9], [18, 9]]), "Farthest from a stop"],
  ]);
}

function table({caption, header, numeric, rows}, k) {
  const row = (tag, cells) =>
    html("tr", {}, cells.map((cell, i) => html(tag, numeric.includes(i) ? {class: "number"} : {}, [cell])));
  return html("table", {}, [
    html("caption", data.map ? {style: `border-color: ${colour(k)}`} : {}, [caption]),
    html("thead", {}, [row("th", header)]),
    html("tbody", {}, rows.map(cells => row("td", cells))),
  ]);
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
  put("tables", plan.tables.length ? plan.tables.map(table) : ["This plan uses nothing."]);
  byId("list").selectedIndex = chosen;
  byId("previous").setAttribute("aria-disabled", chosen === 0);
  byId("next").setAttribute("aria-disabled", chosen === plans.length - 1);
  markChosen(withFocus);
  if (data.map) drawMap();
}

function listen() {
  // The nearest point is chosen, so a finger need not hit it.
  byId("chart").addEventListener("click", event => {
    const distances = marks.map(mark => mark.getBoundingClientRect()).map(({x, y, width, height}) =>
      Math.hypot(x + width / 2 - event.clientX, y + height / 2 - event.clientY));
    choose(distances.indexOf(Math.min(...distances)), true);
  });
  byId("chart").addEventListener("keydown", event => {
    const step = {ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1, Home: -Infinity, End: Infinity}[event.key];
    if (!step || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    choose(chosen + step, true);
  });
  byId("previous").addEventListener("click", () => choose(chosen - 1));
  byId("next").addEventListener("click", () => choose(chosen + 1));
  byId("list").addEventListener("change", event => choose(event.target.selectedIndex));
}

function start() {
  document.title = data.title;
  put("title", [data.title]);
  filled(byId("status"), {class: data.status}, [STATUS[data.status]]);
  put("verdict", [data.verdict]);
  put("notes", items(data.notes));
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
    choose(chosen);
    listen();
  }
  const redraw = () => { drawChart(); if (!byId("place").hidden) drawMap(); };
  addEventListener("resize", redraw);
  matchMedia("print").addEventListener("change", redraw);
}

start();
