// What is told of the chosen node or link. `page` has the data, and the actions that choose another.

const EVIDENCE = {
  equation: "terms in the target's equation",
  rbf: "a model of free shape (RBF), where the equation has no term for it",
  autoregression: "the source's earlier values in a linear model",
  same_step: "what the two nodes share within one step",
  forcing: "a knockout or knockdown of the source",
  known: "your list of known links",
};
const MODELS = { equation: "The equation", rbf: "The RBF model", autoregression: "The linear model", within_step: "The same step", skew: "The skew", state_space: "The model of the sensors" };
const TRANSFORMS = { log: "Each name stands for the logarithm of its value.", log1p: "Each name stands for ln(1 + its value)." };
const NO_ROOM = "The page has room for the plots of the strongest links only. In Python, koopnet.load(FOLDER) plots any node or link.";

// The grades of Kass and Raftery.
function verdictOf(logFactor) {
  if (logFactor > 5) return "very strongly for";
  if (logFactor > 3) return "strongly for";
  if (logFactor > 1) return "for";
  return logFactor < -1 ? "against" : "undecided";
}

const effectOf = (link) => (link.sign === 0 ? "drives" : link.sign < 0 ? "lowers" : "raises");
const probabilityOf = (link) => (link.probability > 0.995 ? "> 0.99" : link.probability.toFixed(2));

function addNote(panel, text) {
  add(panel, "p", { class: "note" }, text);
}

function tellOfNode(panel, node, page) {
  const { names, closeups } = page.data;
  const closeup = closeups.nodes[node];
  add(panel, "h3", {}, names[node]);
  if (closeup) {
    const fit = closeup.held_out_fit === null ? "" : ` Its equation explains ${Math.round(100 * Math.max(closeup.held_out_fit, 0))}% of data left out of the fit.`;
    addNote(panel, `Taken as ${closeup.treatment}.${closeup.equation ? fit : " It has no equation."}`);
    if (closeup.equation) addEquationOf(panel, names[node], closeup.equation, closeups.transform);
    if (closeups.record) addSeries(panel, names[node], closeup, closeups.record);
  } else addNote(panel, NO_ROOM);
  const links = page.shownLinks();
  addLinks(panel, { id: "sources", heading: "driven by", end: "source" }, links.filter((link) => link.target === node), page);
  addLinks(panel, { id: "targets", heading: "drives", end: "target" }, links.filter((link) => link.source === node), page);
}

function addEquationOf(panel, name, equation, transform) {
  if (equation.distribution) add(panel, "p", { class: "distribution" }, `${equation.distribution}, where`);
  addEquation(panel, name, equation);
  const more = equation.more ? `Another ${counted(equation.more, "term")} are in coefficients.csv.` : "";
  addNote(panel, ["After ± comes one standard error.", TRANSFORMS[transform] ?? "", more].join(" "));
}

function addSeries(panel, name, { measured, forecast }, record) {
  const trajectory = record.trajectory === null ? "" : `, trajectory ${record.trajectory}`;
  const day = record.is_dated ? `date, from ${new Date(1000 * record.times[0]).toISOString().slice(0, 10)}` : "time";
  const xTitle = day + trajectory;
  addPlot(panel, { id: "series", x: record.times, dots: measured, line: forecast, joinsDots: true, xTitle, yTitle: name, isDated: record.is_dated });
  if (forecast.every((value) => value === null)) return addNote(panel, "As measured. There is no forecast of it.");
  const ending = record.has_diverged ? " It ends where the equations diverged, or became too stiff to follow." : "";
  addNote(panel, `Dots are measured. The blue line is what all equations predict together, from its first sample alone. Noise, chaos and unmeasured causes make the two part, even if the equations are right.${ending}`);
}

function addLinks(panel, { id, heading, end }, links, page) {
  const MOST = 200;
  if (links.length === 0) return;
  const table = add(add(panel, "div", { class: "scroll short" }), "table", { id });
  const head = add(add(table, "thead"), "tr");
  for (const cell of [heading, "effect", "strength", "probability"]) add(head, "th", {}, cell);
  const body = add(table, "tbody");
  for (const link of links.slice(0, MOST)) {
    const row = add(body, "tr");
    addButton(add(row, "td"), page.data.names[link[end]], () => page.chooseLink(link));
    for (const cell of [link.is_directed ? effectOf(link) : "direction unknown", link.strength || "", probabilityOf(link)]) add(row, "td", {}, cell);
  }
  if (links.length > MOST) addNote(panel, `The best ${MOST} of ${links.length}.`);
}

function tellOfLink(panel, link, page) {
  const heading = add(panel, "h3");
  const addEnd = (node) => addButton(heading, page.data.names[node], () => page.chooseNode(node));
  addEnd(link.source);
  heading.append(link.is_missed ? " drives " : link.is_directed ? ` ${effectOf(link)} ` : " is linked with ");
  addEnd(link.target);
  if (link.rank === undefined) return addNote(panel, "The truth has this link, but it is not among the best pairs.");
  const closeup = page.data.closeups.links[link.rank];
  if (closeup?.response) addResponse(panel, closeup.response);
  if (!closeup) addNote(panel, NO_ROOM);
  const factors = Object.entries(closeup?.factors ?? {}).filter(([, factor]) => factor !== null);
  const facts = [
    ["Probability", probabilityOf(link)],
    ["Rests on", EVIDENCE[link.evidence]],
    ...factors.map(([model, factor]) => [MODELS[model], `${verdictOf(factor)} (log Bayes factor ${factor.toFixed(factor < 10 ? 1 : 0)})`]),
    ["Direction", link.is_directed ? "" : "unknown: the link is faster than the sampling"],
    ["Effect", closeup?.changes_sign ? "changes sign over the data" : ""],
    ["Strength", link.strength ? `${link.strength} of the equation's spread` : ""],
    ["Leading term", closeup?.term],
    ["Delay", closeup?.delay ? `${closeup.delay}, beyond one step` : ""],
    ["In the truth", page.data.truth && (link.is_false ? "no" : "yes")],
  ];
  const list = add(panel, "dl", { id: "evidence" });
  for (const [name, text] of facts.filter(([, text]) => text)) {
    add(list, "dt", {}, name);
    add(list, "dd", {}, text);
  }
}

function addResponse(panel, response) {
  addPlot(panel, { id: "response", x: response.x, dots: response.measured, line: response.curve, xTitle: response.x_title, yTitle: response.y_title });
  addNote(panel, response.is_of_equation
    ? "The line is the target's equation, averaged over the other nodes. Dots are some of the data, less what those others explain."
    : "The equation has no part in this link. Dots are some of what it leaves unexplained, and the line is their running mean.");
}
