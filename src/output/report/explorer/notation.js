// Equations as MathML.

const SIGNS = { plus: "+", minus: "−", dot: "·", at_least: "≥" };

function addSpace(parent) {
  add(parent, "mspace", { width: "0.2em" });
}

function addNumber(parent, text) {
  const [digits, exponent] = text.replaceAll("-", "−").split("e");
  add(parent, "mn", {}, digits);
  if (exponent === undefined) return;
  add(parent, "mo", {}, "×");
  const power = add(parent, "msup");
  add(power, "mn", {}, "10");
  add(power, "mn", {}, exponent);
}

function addBetween(parent, [opening, closing], fill) {
  const row = add(parent, "mrow");
  add(row, "mo", {}, opening);
  fill(row);
  add(row, "mo", {}, closing);
}

// `steps` after the present sample.
function addSample(parent, name, steps) {
  add(parent, "mi", {}, name);
  addBetween(parent, "[]", (row) => {
    add(row, "mi", {}, "k");
    if (steps === 0) return;
    add(row, "mo", { lspace: "0", rspace: "0" }, steps > 0 ? SIGNS.plus : SIGNS.minus);
    add(row, "mn", {}, Math.abs(steps));
  });
}

const NOTATIONS = {
  number: addNumber,
  name: (row, name) => add(row, "mi", {}, name),
  sample: (row, { name, delay }) => addSample(row, name, -delay),
  negative(row, inner) {
    add(row, "mo", {}, SIGNS.minus);
    addNotation(row, inner);
  },
  infix(row, { sign, left, right }) {
    addNotation(row, left);
    if (sign === "space") addSpace(row);
    else add(row, "mo", {}, SIGNS[sign]);
    addNotation(row, right);
  },
  fraction: (row, { above, below }) => addParts(add(row, "mfrac"), [above, below]),
  power: (row, { base, exponent }) => addParts(add(row, "msup"), [base, exponent]),
  call(row, { name, arguments: parts }) {
    add(row, "mi", {}, name);
    addBetween(row, "()", (inside) => {
      for (const [index, part] of parts.entries()) {
        if (index > 0) add(inside, "mo", {}, ",");
        addNotation(inside, part);
      }
    });
  },
  root: (row, inner) => addNotation(add(row, "msqrt"), inner),
  absolute: (row, inner) => addBetween(row, "||", (inside) => addNotation(inside, inner)),
  brackets: (row, inner) => addBetween(row, "()", (inside) => addNotation(inside, inner)),
  indicator: (row, inner) => addBetween(row, "[]", (inside) => addNotation(inside, inner)),
};

function addNotation(parent, notation) {
  const [[kind, content]] = Object.entries(notation);
  NOTATIONS[kind](add(parent, "mrow"), content);
}

function addParts(parent, parts) {
  for (const part of parts) addNotation(parent, part);
}

function addEstimate(parent, { value, error }) {
  addNumber(parent, value);
  if (error === null) return;
  const faint = add(parent, "mrow", { class: "error" });
  add(faint, "mo", { form: "infix" }, "±");
  addNumber(faint, error);
}

// Each term is a formula of its own, so that lines can break between them.
function addEquation(parent, name, { gives, terms }) {
  const box = add(parent, "div", { id: "equation" });
  const left = add(box, "math", { displaystyle: true });
  if (gives === "rate") {
    const fraction = add(left, "mfrac");
    for (const variable of [name, "t"]) {
      const row = add(fraction, "mrow");
      add(row, "mi", { mathvariant: "normal" }, "d");
      addSpace(row);
      add(row, "mi", {}, variable);
    }
  } else if (gives === "next_value") addSample(left, name, 1);
  else add(left, "mi", {}, "η");
  add(left, "mo", {}, "=");
  if (terms.length === 0) add(left, "mn", {}, "0");
  for (const [index, { coefficient, factor }] of terms.entries()) {
    const term = add(box, "math", { displaystyle: true });
    const isNegative = coefficient.value.startsWith("-");
    if (isNegative || index > 0) add(term, "mo", { form: "infix" }, isNegative ? SIGNS.minus : SIGNS.plus);
    const size = { ...coefficient, value: coefficient.value.replace(/^-/, "") };
    if (size.error === null) addEstimate(term, size);
    else addBetween(term, "()", (row) => addEstimate(row, size));
    addSpace(term);
    if (factor) addNotation(term, factor);
  }
  for (const parameter of terms.flatMap((term) => term.parameters ?? [])) {
    const line = add(add(parent, "div", { class: "parameter" }), "math");
    add(line, "mi", {}, parameter.name);
    add(line, "mo", {}, "=");
    addEstimate(line, parameter.estimate);
  }
}
