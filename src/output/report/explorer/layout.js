// Where the nodes go: Fruchterman and Reingold's springs, from a spiral, so that a run always looks the same.

// Maps each node to a place in the unit square. Nodes with no link stand in rows below the others.
function layOut(nodes, links) {
  const ends = new Set(links.flatMap((link) => [link.source, link.target]));
  const linked = nodes.filter((node) => ends.has(node));
  const idle = nodes.filter((node) => !ends.has(node));
  const perRow = Math.max(Math.ceil((linked.length ? 1.6 : 1) * Math.sqrt(nodes.length)), 2);
  const rows = Math.ceil(idle.length / perRow);
  const rowHeight = Math.min(1 / perRow, 0.5 / Math.max(rows, 1)) * (linked.length ? 1 : 2);
  const places = springs(linked, links);
  for (const axis of ["x", "y"]) {
    const { low, high } = extent([...places.values()].map((place) => place[axis]));
    const room = axis === "y" ? 1 - rows * rowHeight : 1;
    for (const place of places.values()) place[axis] = high > low ? (room * (place[axis] - low)) / (high - low) : room / 2;
  }
  for (const [index, node] of idle.entries()) {
    const row = Math.floor(index / perRow);
    places.set(node, { x: (index % perRow) / (perRow - 1), y: 1 - (rows - 1 - row) * rowHeight });
  }
  return places;
}

function springs(nodes, links) {
  const ROUNDS = 250;
  const count = nodes.length;
  const spacing = 1 / Math.sqrt(count);
  const bodies = nodes.map((_, index) => {
    const distance = Math.sqrt((index + 0.5) / count);
    return { x: distance * Math.cos(2.4 * index), y: distance * Math.sin(2.4 * index) };
  });
  const places = new Map(nodes.map((node, index) => [node, bodies[index]]));
  const pull = 0.4 * Math.min(1, count / links.length);
  const repulsion = (distance) => (spacing / distance) ** 2;
  const attraction = (distance) => (-pull * distance) / spacing;
  const push = (a, b, strength) => {
    const x = a.x - b.x;
    const y = a.y - b.y;
    const factor = strength(Math.sqrt(x * x + y * y) + 1e-6);
    a.forceX += factor * x;
    a.forceY += factor * y;
    b.forceX -= factor * x;
    b.forceY -= factor * y;
  };
  for (let round = 0; round < ROUNDS; round++) {
    for (const body of bodies) Object.assign(body, { forceX: -1.5 * body.x, forceY: -1.5 * body.y });
    for (let a = 0; a < count; a++) {
      for (let b = 0; b < a; b++) push(bodies[a], bodies[b], repulsion);
    }
    for (const link of links) push(places.get(link.source), places.get(link.target), attraction);
    const longestMove = 0.15 * (1 - round / ROUNDS);
    for (const body of bodies) {
      const share = Math.min(1, longestMove / (Math.hypot(body.forceX, body.forceY) + 1e-9));
      body.x += share * body.forceX;
      body.y += share * body.forceY;
    }
  }
  return places;
}
