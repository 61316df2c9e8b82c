// Making elements. Users' text reaches the page only through textContent.

const SPACES = { svg: "http://www.w3.org/2000/svg", math: "http://www.w3.org/1998/Math/MathML" };
const COLOURS = { blue: "#0072b2", vermilion: "#d55e00", green: "#009e73", purple: "#b0488a", grey: "#8a8a8a" };
const byId = (id) => document.getElementById(id);

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(SPACES[tag] ?? parent.namespaceURI, tag);
  setAll(element, attributes);
  element.textContent = text;
  parent.append(element);
  return element;
}

function setAll(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
}

function addButton(parent, text, action) {
  add(parent, "button", { type: "button", class: "plain" }, text).addEventListener("click", action);
}

function extent(values) {
  const finite = values.filter(Number.isFinite);
  return { low: Math.min(...finite), high: Math.max(...finite) };
}

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
