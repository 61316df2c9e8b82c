// The interactive network. Users' text reaches the page only through textContent.
(() => {
  const data = JSON.parse(document.getElementById("explorer-data").textContent);
  const graph = document.getElementById("graph");
  const slider = document.getElementById("threshold");
  const picker = document.getElementById("node");
  const SIDE = 700;
  const MARGIN = 45;
  const RADIUS = data.nodes.length > 100 ? 4 : 7;
  const COLOURS = { raises: "#0072b2", lowers: "#d55e00" };

  function add(parent, tag, attributes = {}, text = "") {
    const element = document.createElementNS(parent.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    parent.append(element);
    return element;
  }

  // Fruchterman and Reingold's springs, from a spiral, so that a run always looks the same.
  function layOut(edges) {
    const ROUNDS = 150;
    const count = data.nodes.length;
    const spacing = 1 / Math.sqrt(count);
    const places = data.nodes.map((_, node) => {
      const distance = Math.sqrt((node + 0.5) / count);
      return { x: distance * Math.cos(2.4 * node), y: distance * Math.sin(2.4 * node) };
    });
    const pull = Math.min(1, count / Math.max(edges.length, 1));
    for (let round = 0; round < ROUNDS; round++) {
      const forces = places.map((place) => ({ x: -1.5 * place.x, y: -1.5 * place.y }));
      const push = (a, b, strength) => {
        const x = places[a].x - places[b].x;
        const y = places[a].y - places[b].y;
        const factor = strength(Math.sqrt(x * x + y * y) + 1e-6);
        forces[a].x += factor * x;
        forces[a].y += factor * y;
        forces[b].x -= factor * x;
        forces[b].y -= factor * y;
      };
      const repulsion = (distance) => (spacing / distance) ** 2;
      for (let a = 0; a < count; a++) {
        for (let b = 0; b < a; b++) push(a, b, repulsion);
      }
      for (const edge of edges) push(edge.source, edge.target, (distance) => (-0.4 * pull * distance) / spacing);
      const longestMove = 0.1 * (1 - round / ROUNDS);
      for (const [node, force] of forces.entries()) {
        const share = Math.min(1, longestMove / (Math.hypot(force.x, force.y) + 1e-9));
        places[node].x += share * force.x;
        places[node].y += share * force.y;
      }
    }
    const across = scale(places.map((place) => place.x), MARGIN, SIDE - MARGIN);
    const down = scale(places.map((place) => place.y), MARGIN, SIDE - MARGIN);
    return places.map((place) => ({ x: across(place.x), y: down(place.y) }));
  }

  function scale(values, from, to) {
    const low = Math.min(...values);
    const width = Math.max(...values) - low || 1;
    return (value) => from + ((to - from) * (value - low)) / width;
  }

  const effectOf = (edge) => (edge.sign < 0 ? "lowers" : "raises");

  function drawArrow(edge) {
    const from = places[edge.source];
    const to = places[edge.target];
    const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
    const along = { x: (to.x - from.x) / length, y: (to.y - from.y) / length };
    // Each arrow keeps to its own side, so that two opposite links do not overlap.
    const aside = { x: -2 * along.y, y: 2 * along.x };
    return add(graph, "line", {
      class: "arrow",
      x1: from.x + aside.x,
      y1: from.y + aside.y,
      x2: to.x - (RADIUS + 2) * along.x + aside.x,
      y2: to.y - (RADIUS + 2) * along.y + aside.y,
      stroke: COLOURS[effectOf(edge)],
      "stroke-dasharray": edge.is_true === false ? "4 3" : "none",
      "marker-end": `url(#${effectOf(edge)})`,
    });
  }

  function drawNode(node, position) {
    const { x, y } = places[position];
    const group = add(graph, "g", { class: "node" });
    add(group, "circle", { cx: x, cy: y, r: RADIUS });
    add(group, "text", { x, y: y - RADIUS - 3, "font-size": 2 * RADIUS + 1 }, node.name);
    group.addEventListener("click", () => {
      picker.value = position;
      refresh();
    });
    return group;
  }

  function drawSeries(node) {
    const plot = document.getElementById("series");
    plot.replaceChildren();
    const values = [...node.measured, ...node.fitted.filter((value) => value !== null)];
    const across = scale([0, node.measured.length - 1], 55, 395);
    const up = scale(values, 190, 10);
    for (const extreme of [Math.min(...values), Math.max(...values)]) {
      add(plot, "text", { x: 50, y: up(extreme) + 4, "text-anchor": "end", "font-size": 11 }, Number(extreme.toPrecision(3)));
    }
    for (const kind of ["measured", "fitted"]) {
      const step = (value, sample) => {
        const isStart = data.starts.includes(sample) || node[kind][sample - 1] === null;
        const point = `${across(sample)} ${up(value)}`;
        if (value === null) return "";
        return isStart ? `M${point}h0` : `L${point}`;
      };
      add(plot, "path", { class: kind, d: node[kind].map(step).join("") });
    }
    const fit = node.held_out_fit === null ? "" : ` Held-out R² ${node.held_out_fit}.`;
    document.getElementById("series-note").textContent =
      `Measured (black) and fitted one step at a time (blue), for ${node.measured.length} of ${data.all_samples} steps.${fit}`;
  }

  function listSources(edges) {
    const body = document.querySelector("#sources tbody");
    body.replaceChildren();
    for (const edge of edges) {
      const row = add(body, "tr");
      for (const cell of [data.nodes[edge.source].name, edge.probability, edge.term, edge.delay]) add(row, "td", {}, cell);
    }
  }

  function describeThreshold(shown) {
    const last = shown.at(-1);
    document.getElementById("threshold-note").textContent = last
      ? `${last.links} links at a score of ${last.score} or more; ${last.expected_false.toFixed(1)} are expected to be false.`
      : "0 links.";
  }

  function refresh() {
    const shown = data.edges.slice(0, Number(slider.value));
    const chosen = Number(picker.value);
    for (const [rank, edge] of data.edges.entries()) {
      arrows[rank].classList.toggle("cut", rank >= shown.length);
      arrows[rank].classList.toggle("near", edge.source === chosen || edge.target === chosen);
    }
    for (const [position, dot] of dots.entries()) dot.classList.toggle("chosen", position === chosen);
    describeThreshold(shown);
    listSources(shown.filter((edge) => edge.target === chosen));
    document.getElementById("equation").textContent = data.nodes[chosen].equation ?? "This node was not fitted.";
    drawSeries(data.nodes[chosen]);
  }

  if (data.nodes.length === 0) return;
  const places = layOut(data.edges.slice(0, data.kept));
  for (const [id, fill] of Object.entries(COLOURS)) {
    const marker = add(graph, "marker", { id, viewBox: "0 0 10 10", refX: 9, refY: 5, markerWidth: 9, markerHeight: 9, markerUnits: "userSpaceOnUse", orient: "auto" });
    add(marker, "path", { d: "M0 1L10 5L0 9z", fill });
  }
  const arrows = data.edges.map(drawArrow);
  const dots = data.nodes.map(drawNode);
  for (const [position, node] of data.nodes.entries()) add(picker, "option", { value: position }, node.name);
  if (data.nodes.length < data.all_nodes) {
    document.getElementById("graph-note").append(` These are the ${data.nodes.length} of ${data.all_nodes} nodes around the strongest links.`);
  }
  picker.value = data.edges[0]?.target ?? 0;
  slider.max = data.edges.length;
  slider.value = data.kept;
  slider.addEventListener("input", refresh);
  picker.addEventListener("change", refresh);
  refresh();
})();
