// The map of the chosen plan.

const DISC = 9;  // the radius of a stop's number, in pixels

// From positions to pixels, with one scale for both axes. The scale bar gets the lowest strip.
function fitted(positions, width, height) {
  const [[x0, x1], [y0, y1]] = [0, 1].map(axis => positions.reduce(
    ([low, high], each) => [Math.min(low, each[axis]), Math.max(high, each[axis])], [Infinity, -Infinity]));
  const scale = 1 / (Math.max((x1 - x0) / (width - 36), (y1 - y0) / (height - 64)) || 1);
  const at = ([x, y]) => [width / 2 + (x - (x0 + x1) / 2) * scale, height / 2 - 12 - (y - (y0 + y1) / 2) * scale];
  return {at, scale};
}

function scaleBar(scale, width, height) {
  const unit = 10 ** Math.floor(Math.log10(width / 3 / scale));
  const length = unit * ([5, 2].find(factor => unit * factor * scale <= width / 3) ?? 1);
  const [left, right, y] = [4, 4 + length * scale, height - 6];
  return svg("g", {id: "scale"}, [
    line("bar", [[left, y - 5], [left, y], [right, y], [right, y - 5]]),
    label(`${Number(length.toPrecision(12))} ${data.map.unit}`.trim(), [right + 6, y + 1], "start"),
  ]);
}

const apart = ([x, y], [a, b]) => Math.hypot(x - a, y - b);
const toBox = ([x, y], [left, top, w, h]) =>
  Math.hypot(Math.max(left - x, 0, x - left - w), Math.max(top - y, 0, y - top - h));
const overlap = ([x, y, w, h], [a, b, c, d]) => x < a + c && a < x + w && y < b + d && b < y + h;

// Where each stop's number goes: on the stop, or else at the nearest free spot, with a line to it.
function placedDiscs(stops, depots, width, height) {
  const isClear = (spot, others, room) => others.every(other => apart(spot, other) >= room);
  const discs = stops.map(() => null), taken = [...depots];
  stops.forEach((stop, k) => {
    const others = stops.filter((_, i) => i !== k);
    if (isClear(stop, taken, 2 * DISC) && isClear(stop, others, DISC + 2)) taken.push(discs[k] = stop);
  });
  stops.forEach(([x, y], k) => {
    for (let reach = DISC + 6; !discs[k] && reach < 12 * DISC; reach += 4) {
      discs[k] = Array.from({length: 16}, (_, turn) => turn * Math.PI / 8)
        .map(angle => [x + reach * Math.cos(angle), y - reach * Math.sin(angle)])
        .find(spot => spot[0] >= DISC && spot[0] <= width - DISC && spot[1] >= DISC && spot[1] <= height - 30 &&
          isClear(spot, taken, 2 * DISC) && isClear(spot, stops, DISC + 3));
      if (discs[k]) taken.push(discs[k]);
    }
  });
  return discs;
}

// A name goes beside its mark only where it is clearly nearer to that than to any other.
// Otherwise the number, the tooltip and the list have to do.
function placedNames(names, marks, width, height) {
  const pen = html("canvas", {}).getContext("2d"), boxes = [];
  pen.font = `12px ${getComputedStyle(byId("map")).fontFamily}`;
  return marks.flatMap((mark, k) => {
    const [x, y] = mark, w = pen.measureText(names[k]).width, h = 14, near = DISC + 2;
    const box = [[near, -h / 2], [-near - w, -h / 2], [-w / 2, -near - h], [-w / 2, near]]
      .map(([dx, dy]) => [x + dx, y + dy, w, h])
      .find(each => each[0] >= 0 && each[0] + w <= width && each[1] >= 0 && each[1] + h <= height - 20 &&
        !boxes.some(other => overlap(each, other)) &&
        marks.every((other, i) => i === k || toBox(other, each) >= near + 7));
    if (!box) return [];
    boxes.push(box);
    return [label(names[k], [box[0], box[1] + 11], "start", {class: "name"})];
  });
}

function drawMap() {
  const {width, height} = byId("map").getBoundingClientRect();
  const {map, names, points} = data, {routes, paths, nearest = [], beyond = [], farthest} = plans[chosen];
  const {at, scale} = fitted([...map.sites, ...map.points], width, height);
  const sites = map.sites.map(at), homes = map.points.map(at), outside = new Set(beyond);
  const depots = sites.slice(0, map.depots);
  const stops = routes.flatMap((route, k) => route.map(site => ({site, fill: colour(k)})));
  const hasRoom = stops.length * (2 * DISC) ** 2 < width * height / 3;
  const discs = hasRoom ? placedDiscs(stops.map(({site}) => sites[site]), depots, width, height) : [];
  const numbered = stops.map((stop, k) => ({...stop, disc: discs[k], number: k + 1})).filter(({disc}) => disc);
  const most = (points.people ?? []).reduce((a, b) => Math.max(a, b), 0);
  const size = k => most ? 1.6 + 4.4 * Math.sqrt(points.people[k] / most) : 2.2;
  put("map", [
    ...homes.flatMap((home, k) =>
      nearest[k] < 0 ? [] : [line(k === farthest.point ? "farthest" : "walk", [home, sites[nearest[k]]])]),
    ...sites.map((site, k) => dot("site", site, 3, names[k])),
    ...homes.map((home, k) => dot(outside.has(k) ? "demand beyond" : "demand", home, size(k), points.names[k])),
    ...paths.map((path, k) => line("route", path.map(site => sites[site]), {stroke: colour(k)})),
    ...numbered.map(({site, disc}) => line("leader", [sites[site], disc])),
    ...stops.map(({site, fill}) => dot("stop", sites[site], 3.5, names[site], {fill})),
    ...depots.map((depot, k) => square("depot", depot, 7, names[k])),
    ...numbered.map(({site, fill, disc, number}) => svg("g", {class: "number"}, [
      dot(map.mandatory.includes(site) ? "disc mandatory" : "disc", disc, DISC - 1, names[site], {stroke: fill}),
      label(number, [disc[0], disc[1] + 3.5], "middle"),
    ])),
    ...placedNames([...names.slice(0, map.depots), ...numbered.map(({site}) => names[site])],
      [...depots, ...numbered.map(({disc}) => disc)], width, height),
    scaleBar(scale, width, height),
  ]);
  putKey("map-key", [
    [true, square("depot", [9, 9], 6), "Depot"],
    [stops.length, dot("disc", [9, 9], 7, undefined, {stroke: colour(0)}), hasRoom ? "Stop, by its number" : "Stop"],
    [hasRoom && map.mandatory.length, dot("disc mandatory", [9, 9], 7, undefined, {stroke: colour(0)}), "Mandatory"],
    [new Set(routes.flat()).size + map.depots < sites.length, dot("site", [9, 9], 3), "Not visited"],
    [homes.length, dot("demand", [9, 9], 3), most ? "Demand point, by its people" : "Demand point"],
    [homes.length && beyond.length, dot("demand beyond", [9, 9], 3), "Beyond the cover distance"],
    [homes.length && nearest[farthest.point] >= 0, line("farthest", [[0, 9], [18, 9]]), "Farthest from a stop"],
  ]);
}
