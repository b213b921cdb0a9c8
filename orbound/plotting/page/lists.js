// The chosen plan as lists that fold, and as a file.

const OPEN_ROWS = {narrow: 12, wide: 48};  // The routes start unfolded only if they have so few rows.

function grid(header, numeric, rows) {
  const row = (tag, cells) =>
    html("tr", {}, cells.map((cell, i) => html(tag, numeric.includes(i) ? {class: "number"} : {}, [cell])));
  return html("table", {}, [html("thead", {}, [row("th", header)]), html("tbody", {}, rows.map(cells => row("td", cells)))]);
}

// The demand points that go to a site, nearest first.
function pointsOf(site, {nearest = [], distances}) {
  return nearest.flatMap((each, k) => each === site ? [k] : []).sort((a, b) => distances[a] - distances[b]);
}

// A cell is a text, or stands for the demand points of a site.
function cell(content, plan) {
  if (typeof content === "string") return content;
  const {names, counts} = data.points;
  const entry = k => {
    const facts = [plan.distances[k] && `${plan.distances[k]} ${data.unit}`.trim(), counts && `${counts[k]} people`];
    return names[k] + (facts.some(Boolean) ? ` (${facts.filter(Boolean).join(", ")})` : "");
  };
  return html("details", {}, [
    html("summary", {}, [content.text]), html("ul", {}, items(pointsOf(content.site, plan).map(entry)))]);
}

function drawLists(plan) {
  const size = plan.tables.reduce((sum, {rows}) => sum + rows.length, 0);
  const open = size <= OPEN_ROWS[innerWidth < 900 ? "narrow" : "wide"] ? {open: ""} : {};
  put("tables", plan.tables.length ? plan.tables.map(({caption, header, numeric, rows}, k) =>
    html("details", open, [
      html("summary", data.map && k < plan.routes.length ? {style: `border-color: ${colour(k)}`} : {}, [caption]),
      grid(header, numeric, rows.map(cells => cells.map(each => cell(each, plan)))),
    ])) : ["This plan uses nothing."]);
  byId("people").hidden = !plan.within;
  if (plan.within) put("within", [grid(["A stop within", capital(data.points.noun), "Share"], [1, 2], plan.within)]);
}

// A row for each demand point, in the order of the stops; and one for a stop that serves none.
function assignmentRows(plan) {
  const {names, people} = data.points, seen = new Set();
  const stops = plan.routes.flatMap((route, k) => route.map(site => [k + 1, site]))
    .map(([route, site], k) => [site, route, k + 1, data.names[site]]);
  const rows = [[0, "", "", data.names[0]], ...stops, [-1, "", "", ""]].flatMap(([site, ...stop]) => {
    const served = seen.has(site) ? [] : pointsOf(site, plan);
    seen.add(site);
    const cells = served.map(k => [names[k], plan.distances[k] && Number(plan.distances[k]), ...people ? [people[k]] : []]);
    return (cells.length || site <= 0 ? cells : [["", "", ...people ? [""] : []]]).map(each => [...stop, ...each]);
  });
  const distance = data.unit ? `distance (${data.unit})` : "distance";
  return [["route", "stop", "stop name", "demand point", distance, ...people ? ["people"] : []], ...rows];
}

const tableRows = ({tables}) => tables.flatMap(({caption, header, rows}) =>
  [[caption], header, ...rows.map(cells => cells.map(each => each.text ?? each))]);

// An apostrophe keeps a spreadsheet from taking text for a formula, and the mark keeps accents.
function download() {
  const plan = plans[chosen];
  const isFormula = text => /^([\t\r]|\s*[=+\-@])/.test(text) && !/^-[\d.]+$/.test(text);
  const quoted = value => typeof value === "number" || value === "" ? value :
    `"${(isFormula(value) ? "'" : "") + value.replaceAll('"', '""')}"`;
  const text = (plan.nearest ? assignmentRows(plan) : tableRows(plan)).map(row => row.map(quoted).join(",") + "\r\n");
  const href = URL.createObjectURL(new Blob(["\ufeff", ...text], {type: "text/csv"}));
  html("a", {href, download: `${data.title} plan ${chosen + 1}.csv`}).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
