// The drawing of the network. Zooming moves the nodes apart; they and their labels keep their size.

const MARGIN = 26;
const MOST_LABELS = 70;
const MOST_ZOOM = 40;
const LABEL_HEIGHT = 13;

const widthOf = (strength) => 1 + 3.5 * Math.min(strength, 1);

// A line from one point to the other, and its head: an arrow, a bar for a link that lowers, or none.
function outline(from, to, { width, head }) {
  const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
  const along = { x: (to.x - from.x) / length, y: (to.y - from.y) / length };
  const at = (back, aside) => `${(to.x - back * along.x - aside * along.y).toFixed(1)} ${(to.y - back * along.y + aside * along.x).toFixed(1)}`;
  const size = 2.5 + width;
  const heads = {
    arrow: `M${at(0, 0)}L${at(2 * size, size)}L${at(2 * size, -size)}z`,
    bar: `M${at(0, size + 1)}L${at(2.5, size + 1)}L${at(2.5, -size - 1)}L${at(0, -size - 1)}z`,
  };
  return { line: `M${at(length, 0)}L${at(head === "arrow" ? 1.8 * size : 0, 0)}`, head: heads[head] ?? "" };
}

// `style` has a colour, a width, a head, and whether it is dashed.
function addArrow(parent, style) {
  const group = add(parent, "g", { class: `arrow ${style.head ?? "undirected"}-end`, color: style.colour });
  const grip = add(group, "path", { class: "grip" });
  const line = add(group, "path", { class: "line", "stroke-width": style.width });
  const head = add(group, "path", { class: "head" });
  const move = (from, to) => {
    const shape = outline(from, to, style);
    for (const path of [grip, line]) path.setAttribute("d", shape.line);
    head.setAttribute("d", shape.head);
  };
  return { group, move };
}

class Picture {
  constructor(svg, { names, onNode, onLink }) {
    Object.assign(this, { svg, names, onNode, onLink, arrows: [], dots: [], prominent: new Set() });
    this.view = { zoom: 1, x: 0.5, y: 0.5 };
    svg.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY) / 100, 0.25)), event);
    });
    svg.addEventListener("pointermove", (event) => {
      const before = this.pointer;
      this.pointer = { x: event.clientX, y: event.clientY };
      if (event.buttons !== 1 || !before || this.view.zoom === 1) return;
      const size = this.size();
      this.dragged += Math.hypot(this.pointer.x - before.x, this.pointer.y - before.y);
      this.view.x -= (this.pointer.x - before.x) / size.x;
      this.view.y -= (this.pointer.y - before.y) / size.y;
      this.place();
    });
    svg.addEventListener("pointerdown", (event) => Object.assign(this, { dragged: 0, pointer: { x: event.clientX, y: event.clientY } }));
  }

  // Of the whole layout at the present zoom, in pixels.
  size() {
    const box = this.svg.getBoundingClientRect();
    return { box, x: (box.width - 2 * MARGIN) * this.view.zoom, y: (box.height - 2 * MARGIN) * this.view.zoom };
  }

  // The point under the pointer stays where it is.
  zoom(factor, pointer) {
    const before = this.size();
    this.view.zoom = Math.min(Math.max(this.view.zoom * factor, 1), MOST_ZOOM);
    const after = this.size();
    if (pointer) {
      this.view.x += (pointer.clientX - before.box.left - before.box.width / 2) * (1 / before.x - 1 / after.x);
      this.view.y += (pointer.clientY - before.box.top - before.box.height / 2) * (1 / before.y - 1 / after.y);
    }
    this.place();
  }

  centreOn(node) {
    Object.assign(this.view, { x: this.places.get(node).x, y: this.places.get(node).y });
    this.place();
  }

  // `places` maps each node to a point of the unit square, and `styleOf` a link to its style.
  draw(places, links, styleOf) {
    const onClick = (element, action) => element.addEventListener("click", () => this.dragged > 4 || action());
    this.svg.replaceChildren();
    this.places = places;
    this.radius = places.size > 100 ? 4.5 : 7;
    const drawn = new Set(links.map((link) => `${link.source} ${link.target}`));
    // The best links come last, and so lie on top.
    this.arrows = [...links].reverse().map((link) => {
      const style = styleOf(link);
      const arrow = addArrow(this.svg, { ...style, width: places.size > 100 ? 0.6 * style.width : style.width });
      add(arrow.group, "title", {}, `${this.names[link.source]} ${link.is_directed ? "→" : "—"} ${this.names[link.target]}`);
      onClick(arrow.group, () => this.onLink(link));
      return { link, ...arrow, hasOpposite: drawn.has(`${link.target} ${link.source}`) };
    });
    this.dots = [...places.keys()].map((node) => {
      const group = add(this.svg, "g", { class: "node" });
      add(add(group, "circle", { r: this.radius }), "title", {}, this.names[node]);
      const text = add(group, "text", { y: -this.radius - 4 }, this.names[node]);
      onClick(group, () => this.onNode(node));
      return { node, group, text };
    });
  }

  // Brings out a node with its links, or one link.
  emphasise({ node, link: chosen }) {
    const isNear = (link) => (chosen ? link === chosen : link.source === node || link.target === node);
    this.prominent = new Set([node]);
    for (const { link, group } of this.arrows) {
      group.classList.toggle("near", isNear(link));
      if (isNear(link)) this.prominent.add(link.source).add(link.target);
    }
    for (const dot of this.dots) dot.group.classList.toggle("chosen", chosen ? this.prominent.has(dot.node) : dot.node === node);
    this.place();
  }

  place() {
    const { box, ...size } = this.size();
    const half = 0.5 / this.view.zoom;
    for (const axis of ["x", "y"]) this.view[axis] = Math.min(Math.max(this.view[axis], half), 1 - half);
    this.svg.classList.toggle("zoomed", this.view.zoom > 1);
    const pixel = (node) => ({
      x: box.width / 2 + (this.places.get(node).x - this.view.x) * size.x,
      y: box.height / 2 + (this.places.get(node).y - this.view.y) * size.y,
    });
    const isInside = ({ x, y }) => x > 0 && x < box.width && y > 0 && y < box.height;
    const inView = this.dots.filter((dot) => isInside(pixel(dot.node))).length;
    const hasRoom = inView <= (MOST_LABELS * box.width * box.height) / 400000 || inView <= 20;
    for (const { node, group, text } of this.dots) {
      const { x, y } = pixel(node);
      group.setAttribute("transform", `translate(${x.toFixed(1)} ${y.toFixed(1)})`);
      const third = Math.min(Math.max(Math.floor((x / box.width - 0.1) / 0.8) + 1, 0), 2);
      setAll(text, { "text-anchor": ["start", "middle", "end"][third], x: [-12, 0, 12][third] });
      text.classList.toggle("crowded", !hasRoom && !this.prominent.has(node));
    }
    for (const { link, move, hasOpposite } of this.arrows) {
      const [from, to] = [link.source, link.target].map(pixel);
      const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
      const along = { x: (to.x - from.x) / length, y: (to.y - from.y) / length };
      // Two opposite links each keep to their own side.
      const aside = hasOpposite ? 0.7 * this.radius : 0;
      const moved = (point, ahead) => ({ x: point.x + ahead * along.x - aside * along.y, y: point.y + ahead * along.y + aside * along.x });
      // A head that comes from above would lie under the label.
      const isLabelled = hasRoom || this.prominent.has(link.target);
      const forLabel = isLabelled && along.y > 0.6 && length > 4 * LABEL_HEIGHT ? LABEL_HEIGHT : 0;
      move(moved(from, this.radius), moved(to, -this.radius - 3 - forLabel));
    }
  }
}
