// Draws the charts. Names from the case reach the page as `textContent`, or through `plain`.

const [INK, SOFT, RULE] = ["#1c2733", "#5a6773", "#e8ecf0"];
const [BLUE, GREEN, ORANGE, RED] = ["#1f5fa8", "#0b7261", "#d98219", "#c0272d"];
const COLOURS = [BLUE, ORANGE, "#8250a8", "#3aa6c9", "#b5487a", "#7a7a1e"];
const FORTNIGHT_H = 14 * 24;

const byId = (id) => document.getElementById(id);
const percent = (share, digits = 1) => `${(100 * share).toFixed(digits)} %`;
/** Plotly reads tags in its labels. */
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function unpack(id) {
  const bytes = Uint8Array.from(atob(byId(id).textContent), (char) => char.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

function draw(target, traces, layout) {
  const base = {
    font: { family: "system-ui, sans-serif", size: 13, color: INK },
    margin: { l: 64, r: 12, t: 36, b: 44 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    hoverlabel: { namelength: -1 },
    hovermode: "x unified",
  };
  const config = { responsive: true, displayModeBar: false, doubleClick: "autosize" };
  return Plotly.react(target, traces, { ...base, ...layout }, config);
}

const axis = (text, more) => ({ title: { text }, gridcolor: RULE, zerolinecolor: "#b9c3cc", automargin: true, ticklabelstandoff: 4, ...more });

/** Dates that open on the last so many `shown` hours of a series, with a slider for the rest. */
function dates(series, shown, thickness) {
  const last = (count) => [data.hours.slice(-count)[0], data.hours.at(-1)];
  const rangeslider = { thickness, range: last(series.length), visible: series.length > shown };
  return axis("", { type: "date", range: last(Math.min(shown, series.length)), rangeslider });
}

/** A line over the last hours of the run, which is where every series ends. */
function hourly(name, y, line, more) {
  return { name, x: data.hours.slice(-y.length), y, mode: "lines", line: { width: 1.5, ...line }, ...more };
}

const level = (name, value, like, color, more) => hourly(name, like.map(() => value), { color, dash: "dash" }, more);

/** A button for each option, of which one is pressed. */
function offer(id, options, first, choose) {
  const buttons = options.map((option) => {
    const button = element("button", option.name);
    button.onclick = () => {
      for (const other of buttons) other.setAttribute("aria-pressed", other === button);
      return choose(option);
    };
    return button;
  });
  byId(id).append(...buttons);
  return buttons[first].onclick();
}

// The map

const between = ({ from, to }) => (from ? `${from.bus} – ${to.bus}` : "");
const isPlaced = ({ from, to }) => from?.lat != null && to?.lat != null;

function measures() {
  const rising = ["#c9d2d9", "#f0b95e", "#d9601a", "#7a0c12"];
  const all = [
    {
      name: "Gain",
      caption: "Each line's mean rating, against its static one.",
      values: data.lines.map((line) => line.gain),
      colours: ["#e3c75a", "#58b07c", "#1d7f92", "#1b2f6e"],
    },
    {
      name: "Risk of the forecast",
      caption: "How often the day-ahead forecast at 5 % risk lay above each line's actual rating.",
      values: data.fans.exceedance,
      colours: [BLUE, "#b4bec7", RED],
      range: [0, 0.1],
    },
    {
      name: "Risk of static ratings",
      caption: "How often each line's static rating lay above its actual one.",
      values: data.lines.map((line) => line.static_exceedance),
      colours: rising,
    },
    {
      name: "Congestion",
      caption: `How often each line was loaded to its rating, under ${data.featured}.`,
      values: data.lines.map((line) => line.congested),
      colours: rising,
    },
  ];
  return all.filter(({ values }) => values.some((value) => value !== null));
}

/** The colour at a share of the way through some. */
function blend(colours, share) {
  const at = share * (colours.length - 1);
  const low = Math.min(Math.floor(at), colours.length - 2);
  const channel = (colour, index) => parseInt(colour.slice(1 + 2 * index, 3 + 2 * index), 16);
  const mix = (index) => channel(colours[low], index) * (low + 1 - at) + channel(colours[low + 1], index) * (at - low);
  return `rgb(${[0, 1, 2].map((index) => Math.round(mix(index)))})`;
}

function drawMap({ values, colours, range }, ranked) {
  const SHADES = 16;
  const placed = ranked.filter((number) => isPlaced(data.lines[number])).reverse();
  const [least, most] = range ?? [values[ranked.at(-1)], Math.max(values[ranked.at(-1)] + 0.01, values[ranked[0]])];
  const shade = (number) => Math.round(SHADES * Math.min(1, (values[number] - least) / (most - least)));
  const along = (numbers, key) => numbers.flatMap((number) => [data.lines[number].from[key], data.lines[number].to[key], null]);
  const middles = (key) => placed.map((number) => (data.lines[number].from[key] + data.lines[number].to[key]) / 2);

  // A trace has one colour, so the lines are sorted into shades. Those without a value lie below.
  const strokes = (numbers, line) => ({ x: along(numbers, "lon"), y: along(numbers, "lat"), mode: "lines", line, hoverinfo: "skip" });
  const all = [...data.lines.keys()].filter((number) => isPlaced(data.lines[number]));
  const unknown = strokes(all.filter((number) => values[number] === null), { color: "#b9c3cc", width: 1, dash: "dot" });
  const shaded = Array.from({ length: SHADES + 1 }, (_, step) =>
    strokes(placed.filter((number) => shade(number) === step), { color: blend(colours, step / SHADES), width: 2 + (1.5 * step) / SHADES }),
  );
  const buses = { x: along(all, "lon"), y: along(all, "lat"), mode: "markers", marker: { size: 4, color: INK }, hoverinfo: "skip" };
  const handles = {
    x: middles("lon"),
    y: middles("lat"),
    mode: "markers",
    customdata: placed,
    hoverinfo: "text",
    hovertext: placed.map((number) => `${plain(data.lines[number].line)}, ${plain(between(data.lines[number]))}: ${percent(values[number])}`),
    marker: {
      // A short line would be lost under its buses, so the highest few get a dot.
      opacity: placed.map((_, index) => Number(index >= placed.length - 5)),
      size: 11,
      line: { color: "#fff", width: 1.5 },
      color: placed.map((number) => 100 * values[number]),
      cmin: 100 * least,
      cmax: 100 * most,
      colorscale: colours.map((colour, index) => [index / (colours.length - 1), colour]),
      colorbar: { ticksuffix: " %", thickness: 12, len: 0.7, outlinewidth: 0 },
    },
  };
  const meanLat = all.reduce((sum, number) => sum + data.lines[number].from.lat, 0) / all.length;
  const degrees = { ticksuffix: "°", zeroline: false, tickfont: { color: SOFT, size: 11 } };
  return draw("map", [unknown, ...shaded, buses, handles], {
    showlegend: false,
    hovermode: "closest",
    uirevision: "keep the zoom",
    margin: { l: 36, r: 0, t: 8, b: 28 },
    xaxis: axis("", degrees),
    yaxis: axis("", { ...degrees, scaleanchor: "x", scaleratio: 1 / Math.cos((meanLat * Math.PI) / 180) }),
  });
}

function rank({ name, values }, ranked) {
  const rows = ranked.slice(0, 16).map((number) => {
    const line = data.lines[number];
    const label = element(data.fans.by_line[number] ? "button" : "span", line.line);
    label.onclick = () => goToLine(number);
    return element("tr", ...[label, between(line), percent(values[number])].map((cell) => element("td", cell)));
  });
  byId("ranking").tHead.rows[0].lastChild.textContent = `Highest ${name.split(" ")[0].toLowerCase()}`;
  byId("ranking").tBodies[0].replaceChildren(...rows);
}

async function showLines() {
  const [options, unplaced] = [measures(), data.lines.filter((line) => !isPlaced(line)).length];
  const hasMap = unplaced < data.lines.length;
  if (!options.length) return byId("map").closest("section").remove();
  if (!hasMap) byId("map").remove();
  const advice = hasMap ? "Dots mark the highest five. Click the middle of a line for its forecast, and drag to zoom." : "A map takes the buses' positions.";
  const missing = hasMap && unplaced ? ` Lines without a position, and not drawn: ${unplaced}.` : "";
  await offer("map-choices", options, 0, (measure) => {
    const { values } = measure;
    const ranked = [...values.keys()].filter((number) => values[number] !== null).sort((a, b) => values[b] - values[a]);
    byId("map-caption").textContent = `${measure.caption} ${advice}${missing}`;
    rank(measure, ranked);
    return hasMap && drawMap(measure, ranked);
  });
  byId("map")?.on("plotly_click", ({ points }) => goToLine(points[0].customdata));
}

// One line

function drawFan(number) {
  const { quantiles_mva: [q05, q25, q50, q75, q95], actual_mva, fallback_mva, flow_mw } = data.fans.by_line[number];
  const { static_mva } = data.lines[number];
  const band = (name, low, high, fillcolor) => [
    hourly(`${name[0]} %`, low, { width: 0, color: fillcolor }, { showlegend: false, legendgroup: fillcolor }),
    hourly(`${name.join(" to ")} %`, high, { width: 0, color: fillcolor }, { fill: "tonexty", fillcolor, legendgroup: fillcolor, hovertemplate: `%{y}<extra>${name[1]} %</extra>` }),
  ];
  const below = actual_mva.map((mva, hour) => (mva !== null && mva < q05[hour] ? mva : null));
  const traces = [
    ...band([5, 95], q05, q95, "#d3e2f3"),
    ...band([25, 75], q25, q75, "#a3c2e4"),
    hourly("Median", q50, { color: BLUE, width: 1 }),
    hourly("Actual rating", actual_mva, { color: INK }),
    hourly("Fallback rating", fallback_mva, { color: SOFT, dash: "dot" }),
    hourly("Below the band", below, {}, { mode: "markers", marker: { color: RED, size: 6 }, hoverinfo: "skip" }),
    level("Static rating", static_mva, q05, ORANGE),
    hourly(`Flow under ${plain(data.featured ?? "")}`, flow_mw, { color: GREEN }),
  ];
  const exceedance = data.fans.exceedance[number];
  byId("fan-caption").textContent = [
    exceedance === null ? "" : `Over the whole period, the rating fell below the band ${percent(exceedance)} of the time, where 5 % is stated.`,
    q05.length < data.hours.length ? "This line has only its last fortnight here; report --line gives the rest." : "",
  ].join(" ");
  return draw("fan", traces.filter(({ y }) => y.some((value) => value !== null)), {
    xaxis: dates(q05, FORTNIGHT_H, 0.1),
    yaxis: axis("MVA", { rangemode: "tozero", tickformat: ",", hoverformat: ",.0f" }),
  });
}

function goToLine(number) {
  const line = data.lines[number];
  if (!data.fans.by_line[number]) {
    byId("map-caption").textContent = `The page has no room for the forecast of ${line.line}; report --line adds it.`;
    return;
  }
  byId("line").value = number;
  byId("one-line").scrollIntoView({ behavior: "smooth" });
  drawFan(number);
}

function showFan() {
  const label = (line) => [line.line, between(line), line.congested ? `congested ${percent(line.congested)} of the time` : ""];
  byId("line").append(...data.fans.shown.map((number) => new Option(label(data.lines[number]).filter(Boolean).join(", "), number)));
  byId("line").onchange = ({ target }) => drawFan(target.value);
  return drawFan(data.fans.shown[0]);
}

// Reliability

function showReliability() {
  // Odds on a log scale, so that the tails, where the risk is chosen, have room.
  const EDGE = 0.001;
  const logit = (share) => Math.log(1 / (1 / Math.min(Math.max(share, EDGE), 1 - EDGE) - 1));
  const ticks = [EDGE, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 1 - EDGE];
  const ticktext = ["≤ 0.1", ...ticks.slice(1, -1).map((share) => String(Math.round(100 * share))), "≥ 99.9"];
  const scale = { tickvals: ticks.map(logit), ticktext, range: [-7.2, 7.2], zeroline: false, fixedrange: true };
  const cells = ({ stated, actual }) => [percent(stated), percent(actual, 2)];
  byId("levels").tBodies[0].append(...data.levels.map((each) => element("tr", ...cells(each).map((cell) => element("td", cell)))));
  const diagonal = { x: [logit(0), logit(1)], y: [logit(0), logit(1)], mode: "lines", line: { color: SOFT, dash: "dash", width: 1 }, hoverinfo: "skip" };
  const points = {
    x: data.levels.map(({ stated }) => logit(stated)),
    y: data.levels.map(({ actual }) => logit(actual)),
    mode: "lines+markers",
    line: { color: BLUE },
    marker: { size: 8 },
    hoverinfo: "text",
    hovertext: data.levels.map((each) => cells(each).join(" stated, ") + " actual"),
  };
  const note = (text, x, y, color) => ({ text, x: logit(x), y: logit(y), showarrow: false, font: { color } });
  return draw("reliability", [diagonal, points], {
    showlegend: false,
    hovermode: "closest",
    margin: { l: 64, r: 12, t: 8, b: 48 },
    annotations: [note("riskier than stated", 0.022, 0.62, RED), note("safer than stated", 0.88, 0.022, GREEN)],
    xaxis: axis("Stated risk, %", scale),
    yaxis: axis("Actual risk, %", scale),
  });
}

// Costs

/** A policy that was added to a live run, or removed from it, lacks some of them. */
const costedMonths = () => [...new Set(data.costs.flatMap((each) => Object.keys(each.month)))].sort();

function drawCosts({ key }) {
  const colour = ({ policy, is_hindsight }, index) => {
    if (is_hindsight) return policy === "oracle" ? "#c3ccd4" : "#8995a1";
    return { static: INK, [data.featured]: GREEN }[policy] ?? COLOURS[(index + COLOURS.length - 1) % COLOURS.length];
  };
  const traces = (figure) =>
    data.costs.map((each, index) => ({
      name: plain(each.policy),
      x: Object.keys(each[key]),
      y: Object.values(each[key]).map((means) => means[figure]),
      type: key === "month" ? "bar" : "scatter",
      mode: Object.keys(each[key]).length > 40 ? "lines" : "lines+markers",
      line: { width: 1.5 },
      marker: { color: colour(each, index), size: 4 },
    }));
  const months = costedMonths();
  const named = (month, index) => {
    const name = new Date(`${month}-15`).toLocaleString("en", { month: "short" });
    return index === 0 || month.endsWith("-01") ? `${name}<br>${month.slice(0, 4)}` : name;
  };
  const byMonth = { type: "category", categoryarray: months, showgrid: false, ...(months.length <= 12 && { tickvals: [...months.keys()], ticktext: months.map(named), tickangle: 0 }) };
  const layout = (title) => ({
    showlegend: true,
    xaxis: axis("", key === "month" ? byMonth : { type: "date" }),
    yaxis: axis(title, { tickformat: ",", hoverformat: ",.0f", rangemode: "tozero" }),
  });
  const savings = traces("saved_per_h").filter(({ name }) => name !== "static");
  return Promise.all([
    draw("costs", traces("cost_per_h"), layout("Total cost an hour")),
    byId("savings") && draw("savings", savings, layout("Saved an hour, against static")),
  ]);
}

function showCosts() {
  const options = [{ name: "By month", key: "month" }, { name: "By day", key: "day" }];
  return offer("cost-choices", options, costedMonths().length > 2 ? 0 : 1, drawCosts);
}

// Cables

function drawCable(target, { limits, static_mw, conductor_c, drop_k, export_mw, curtailed_mw }) {
  const power = (name, y, fillcolor) => hourly(name, y, { width: 0, color: fillcolor }, { yaxis: "y3", stackgroup: "power", fillcolor });
  const traces = [
    hourly("Conductor", conductor_c, { color: INK }),
    hourly("Drop", drop_k, { color: "#8250a8" }, { yaxis: "y2" }),
    limits && level("Limit", limits.max_conductor_c, conductor_c, RED),
    limits && level("Limit", limits.max_drop_k, drop_k, RED, { yaxis: "y2", showlegend: false }),
    power("Exported", export_mw, "#a3c2e4"),
    power("Curtailed", curtailed_mw, "#e8a04a"),
    level("Static rating", static_mw, export_mw, SOFT, { yaxis: "y3" }),
  ];
  const scale = (title, domain) => axis(title, { domain, fixedrange: true, hoverformat: ",.1f" });
  return draw(target, traces.filter(Boolean), {
    xaxis: { ...dates(conductor_c, 4 * FORTNIGHT_H, 0.06), anchor: "y3" },
    yaxis: scale("Conductor, °C", [0.68, 1]),
    yaxis2: scale("Drop, K", [0.42, 0.63]),
    yaxis3: scale("Power, MW", [0, 0.37]),
  });
}

const [library, data] = await Promise.all([unpack("packed-plotly").text(), unpack("packed-data").json()]);
document.head.append(element("script", library));
byId("no-charts").remove();
await Promise.all([
  byId("map") && showLines(),
  byId("fan") && showFan(),
  byId("reliability") && showReliability(),
  byId("costs") && showCosts(),
  ...[...document.querySelectorAll(".cable")].map((target, number) => drawCable(target, data.cables[number])),
]);
document.body.dataset.drawn = true;
