// The controls, and which nodes and links are in view.

// A larger network is shown one neighbourhood at a time.
const MOST_FOR_THE_WHOLE = 400;
const NEIGHBOURHOOD = 80;
const MOST_ARROWS = 3000;
const MOST_SUGGESTIONS = 12;

const data = JSON.parse(byId("explorer-data").textContent);
const falseRanks = new Set(data.truth?.false_links);
const ranked = data.links.source.map((source, rank) => ({
  rank,
  source,
  ...Object.fromEntries(["target", "score", "probability", "strength", "sign"].map((key) => [key, data.links[key][rank]])),
  ...data.links.kinds[data.links.kind[rank]],
  is_false: falseRanks.has(rank),
}));
const unranked = (data.truth?.source ?? []).map((source, index) => ({ source, target: data.truth.target[index] }));
const kept = ranked.slice(0, data.kept);
const isWhole = data.names.length <= MOST_FOR_THE_WHOLE;
const slider = byId("threshold");
const finder = byId("find");
const page = { data, shownLinks: () => ranked.slice(0, Number(slider.value)), chooseNode, chooseLink };
const picture = new Picture(byId("graph"), { names: data.names, onNode: chooseNode, onLink: chooseLink });
const state = { places: new Map(), choice: {} };

const isByTruth = () => byId("by-truth")?.checked;

function styleOf(link) {
  const bySign = link.sign === 0 ? COLOURS.grey : link.sign < 0 ? COLOURS.vermilion : COLOURS.blue;
  const byTruth = link.is_missed ? COLOURS.grey : link.is_false ? COLOURS.purple : COLOURS.green;
  const head = link.sign < 0 ? "bar" : "arrow";
  return { colour: isByTruth() ? byTruth : bySign, width: widthOf(link.strength), head: link.is_directed ? head : null };
}

function drawLegend(links) {
  const usual = { sign: 1, strength: 0.3, is_directed: true };
  const colours = isByTruth()
    ? [["true", {}], ["false", { is_false: true }], ["missed", { is_missed: true, strength: 0 }]]
    : [["raises", {}], ["lowers", { sign: -1 }], ...(links.some((link) => link.sign === 0) ? [["sign unknown", { sign: 0 }]] : [])];
  const undirected = links.some((link) => !link.is_directed) ? [["direction unknown", { is_directed: false }]] : [];
  const legend = byId("legend");
  legend.replaceChildren();
  for (const [text, link] of [...colours, ...undirected, ["weak", { strength: 0 }], ["strong", { strength: 1 }]]) {
    const entry = add(legend, "span");
    addArrow(add(entry, "svg", { width: 38, height: 18 }), styleOf({ ...usual, ...link })).move({ x: 1, y: 9 }, { x: 36, y: 9 });
    entry.append(text);
  }
}

// The nearest nodes by links either way, the better links first.
function neighbourhood(centre) {
  const nodes = new Set([centre]);
  const links = page.shownLinks();
  for (let before = 0; before < nodes.size && nodes.size < NEIGHBOURHOOD; ) {
    const reached = new Set(nodes);
    before = nodes.size;
    for (const { source, target } of links) {
      if (nodes.size < NEIGHBOURHOOD && (reached.has(source) || reached.has(target))) nodes.add(source).add(target);
    }
  }
  return [...nodes];
}

function arrange(nodes, links) {
  const members = new Set(nodes);
  state.places = layOut(nodes, links.filter((link) => members.has(link.source) && members.has(link.target)).slice(0, MOST_ARROWS));
}

function drawNetwork() {
  const shown = page.shownLinks();
  const asMissed = (link) => ({ ...link, is_missed: true, is_directed: true, sign: 1, strength: 0 });
  const missed = isByTruth() ? [...ranked.slice(shown.length).filter((link) => !link.is_false), ...unranked].map(asMissed) : [];
  const undirected = new Set();
  // A link of unknown direction is ranked both ways, and drawn once.
  const isNew = ({ source, target, is_directed }) => is_directed || (!undirected.has(`${target} ${source}`) && undirected.add(`${source} ${target}`));
  const inView = [...shown, ...missed].filter((link) => state.places.has(link.source) && state.places.has(link.target)).filter(isNew);
  picture.draw(state.places, inView.slice(0, MOST_ARROWS), styleOf);
  drawLegend(inView);
  byId("graph-note").textContent = [
    state.places.size < data.all_nodes && `These are ${state.places.size} of the ${counted(data.all_nodes, "node")}${isWhole ? "" : ", those nearest to the chosen one"}.`,
    data.names.length < data.all_nodes && `The search knows the ${data.names.length.toLocaleString("en")} with the best links.`,
    data.kept > ranked.length && `The page holds the best ${ranked.length.toLocaleString("en")} of ${counted(data.kept, "link")}.`,
    inView.length > MOST_ARROWS && `The best ${MOST_ARROWS} links are drawn.`,
    "Choose a node or a link. Scroll to zoom, and drag to move.",
  ].filter(Boolean).join(" ");
  const expectedFalse = shown.reduce((sum, link) => sum + 1 - link.probability, 0);
  byId("threshold-note").textContent = shown.length
    ? `${counted(shown.length, "link")} at a score of ${shown.at(-1).score} or more; ${expectedFalse.toFixed(1)} are expected to be false.`
    : "0 links.";
}

function tell() {
  const panel = byId("panel");
  panel.replaceChildren();
  if (state.choice.link) tellOfLink(panel, state.choice.link, page);
  else tellOfNode(panel, state.choice.node, page);
  picture.emphasise(state.choice);
}

function chooseNode(node) {
  state.choice = { node };
  if (!isWhole) {
    arrange(neighbourhood(node), page.shownLinks());
    drawNetwork();
  }
  tell();
}

function chooseLink(link) {
  state.choice = { link };
  tell();
}

// A whole name comes first, then names that start so, then those that hold the text.
function matches(text) {
  const wanted = text.trim().toLowerCase();
  const tests = [(name) => name === wanted, (name) => name.startsWith(wanted), (name) => name.includes(wanted)];
  const lower = data.names.map((name) => name.toLowerCase());
  const found = tests.flatMap((test) => lower.flatMap((name, node) => (test(name) ? [node] : [])));
  return [...new Set([data.names.indexOf(text), ...found])].filter((node) => node >= 0);
}

function suggest() {
  const found = matches(finder.value);
  const list = byId("suggestions");
  list.replaceChildren();
  for (const node of found.slice(0, MOST_SUGGESTIONS)) add(list, "option", { value: data.names[node] });
  byId("find-note").textContent = found.length ? "" : "No such node.";
}

function find() {
  const [node] = matches(finder.value);
  if (node === undefined || finder.value.trim() === "") return;
  chooseNode(node);
  picture.centreOn(node);
}

function redraw() {
  drawNetwork();
  tell();
}

if (data.names.length > 0) {
  slider.max = ranked.length;
  slider.value = kept.length;
  if (isWhole) {
    arrange([...data.names.keys()], kept);
    drawNetwork();
  }
  chooseNode(ranked[0]?.target ?? 0);
  slider.addEventListener("input", redraw);
  byId("by-truth")?.addEventListener("change", redraw);
  finder.addEventListener("input", suggest);
  finder.addEventListener("change", find);
  byId("zoom-in").addEventListener("click", () => picture.zoom(1.6));
  byId("zoom-out").addEventListener("click", () => picture.zoom(1 / 1.6));
  byId("zoom-all").addEventListener("click", () => picture.zoom(0));
  window.addEventListener("resize", tell);
}
