// What the reader has asked for, and keeping the page in step with it.

function rulesOf(data) {
  const extreme = ({ column, sign }) => `${sign > 0 ? "lowest" : "highest"} ${column.name}`;
  const own = data.weights ? "best by the study's weights" : data.choice.length === 1 ? extreme(data.choice[0]) : "best compromise";
  const rules = [{ text: own, goals: data.choice, weights: data.weights }, ...data.objectives.map((goal) => ({ text: extreme(goal), goals: [goal] }))];
  if (data.objectives.length > 1) rules.push({ text: "best compromise", goals: data.objectives });
  return rules.filter((rule, i) => rule.goals.length && rules.findIndex((other) => other.text === rule.text) === i);
}

function nearestMiss(data, requirements) {
  const miss = (each, row) => (meets(each, row) ? 0 : each.column.levels ? 1 : Math.abs(each.column.values[row] - each.bound) / (Math.abs(each.bound) || 1));
  const totals = Array.from(data.trial, (_, row) => requirements.reduce((sum, each) => sum + miss(each, row), 0));
  const row = totals.indexOf(extent(totals)[0]);
  if (row < 0) return "";
  const missed = requirements.filter((each) => !meets(each, row)).map((each) => `${stated(each.column, row)} against ${requirementText(each)}`);
  return ` The nearest miss is ${listed(data.factors.map((column) => stated(column, row)))}, with ${listed(missed)}.`;
}

function predicted(data, column, row) {
  const ends = ["low", "high"].map((end) => data.column(`${column.name}_${end}`));
  return stated(column, row) + (ends.every(Boolean) ? ` (${ends.map((end) => bare(column, end.values[row])).join(" to ")})` : "");
}

function sentenceOf(data, state) {
  const { design: row, front } = state, set = state.requirements.filter((each) => !Number.isNaN(each.bound));
  if (row === null) return `No trial meets these requirements.${nearestMiss(data, set)}`;
  const results = [...new Set([...data.objectives, ...set].map((each) => each.column))].filter((column) => !column.factor);
  const byHand = front.includes(row) ? `You picked it from the ${front.length} best designs that qualify` : "You picked it, though a design on the front is better";
  const among = front.includes(row) ? `the ${front.length} best designs` : `all ${digits(state.allowed.length, 9)} designs`;
  const byRule = front.length > 1 || !front.includes(row) ? `Of ${among} that qualify, it is the one with the ${state.rule.text}` : "No other that qualifies is as good";
  const words = (columns) => listed(columns.map((column) => stated(column, row)));
  const how = (state.isPicked ? byHand : byRule).replace("one with the best ", "best ");
  const filter = ["L", "C"].map(data.column).filter((column) => data.command && column && !column.factor);
  if (data.measured) return `Set ${words(data.factors)}.${results.length ? ` The fits predict ${listed(results.map((column) => predicted(data, column, row)))}.` : ""} ${how}.`;
  return `Build ${words(data.factors)}${filter.length ? `, which makes ${words(filter)}` : ""}.${results.length ? ` It gives ${words(results)}.` : ""} ${how}.`;
}

function explore(data) {
  const rules = rulesOf(data), [first, second] = data.objectives.map((goal) => goal.column);
  const state = { pins: [], across: second ? first : data.factors[0], up: second ?? first, colour: null, whole: !second };

  function show() {
    const { design } = state, colour = colouring(state.colour, state);
    byId("sentence").textContent = sentenceOf(data, state);
    drawFront(data, state, colour, pick);
    if (data.objectives.length > 2) drawParallel(data, state, colour, pick);
    showBill(data, design);
    showDetails(data, design);
    showComparison(data, state, (row) => (togglePin(row), byId("pin").focus()));
    for (const line of byId("front").rows) line.classList.toggle("chosen", line.design === design);
    byId("reproduce").hidden = !data.command || design === null;
    byId("command").value = byId("reproduce").hidden ? "" : commandOf(data, design);
    Object.assign(byId("pin"), { disabled: design === null, textContent: state.pins.includes(design) ? "Unpin" : "Pin to compare" });
  }

  function pick(row) {
    Object.assign(state, { design: row, isPicked: true });
    show();
  }

  function togglePin(row) {
    state.pins = state.pins.includes(row) ? state.pins.filter((other) => other !== row) : [...state.pins, row];
    show();
  }

  function decide(studys = null) {
    state.allowed = [...data.trial.keys()].filter((row) => state.requirements.every((each) => meets(each, row)));
    state.front = frontOf(state.allowed, data.objectives);
    const { goals, weights } = state.rule, contenders = contendersOf(state.allowed, data.objectives, goals);
    Object.assign(state, { design: studys ?? best(contenders, goals, weights) ?? state.front[0] ?? null, isPicked: false });
    const known = (column) => column.values.filter(Number.isFinite).length;
    const remarks = state.requirements.map(({ column, isUnread }) =>
      isUnread ? ` The bound on ${column.name} is not understood, and is not used.` : known(column) < data.size ? ` Only ${known(column)} have a ${column.name}.` : "",
    );
    byId("counts").textContent = `${digits(state.allowed.length, 9)} of ${digits(data.size, 9)} trials qualify.${remarks.join("")}`;
    byId("front").replaceChildren();
    if (byId("front-list").open) showFrontTable(data, state, pick);
    show();
  }

  function require(requirement) {
    state.requirements.push(requirement);
    const removed = () => (state.requirements.splice(state.requirements.indexOf(requirement), 1), decide());
    return requirementRow(data, requirement, () => decide(), removed);
  }

  function reset() {
    Object.assign(state, { requirements: [], rule: rules[0] });
    byId("requirements").replaceChildren();
    byId("rule").selectedIndex = 0;
    for (const [name, test, bound] of data.requirements)
      if (data.column(name)) require({ column: data.column(name), test: { "<=": "≤", ">=": "≥" }[test] ?? test, bound });
    decide(data.chosen);
  }

  function step(event) {
    const along = [...state.front].sort((a, b) => state.across.values[a] - state.across.values[b]), at = along.indexOf(state.design);
    const moves = { ArrowRight: at + 1, ArrowUp: at + 1, ArrowLeft: at - 1, ArrowDown: at - 1, PageUp: at + 10, PageDown: at - 10, Home: 0, End: Infinity };
    if (!along.length || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key.toLowerCase() === "p") togglePin(state.design);
    if (!(event.key in moves)) return;
    event.preventDefault();
    pick(along[Math.min(Math.max(moves[event.key], 0), along.length - 1)]);
  }

  const names = data.columns.map((column) => column.name), set = (change) => (Object.assign(state, change), show());
  const labelled = (text) => add(byId("axes"), "label", `${text} `);
  menu(labelled("Across"), "Across", names, data.columns.indexOf(state.across), (i) => set({ across: data.columns[i] }));
  menu(labelled("Up"), "Up", names, data.columns.indexOf(state.up), (i) => set({ up: data.columns[i] }));
  menu(labelled("Colour"), "Colour", ["none", ...names], 0, (i) => set({ colour: data.columns[i - 1] }));
  menu(labelled("Frame"), "Frame", ["the front", "all that qualify"], Number(state.whole), (i) => set({ whole: i === 1 }));
  for (const rule of rules) add(byId("rule"), "option", rule.text);
  if (data.objectives.length <= 2) byId("parallel").remove();

  const on = (id, event, action) => byId(id).addEventListener(event, action);
  on("rule", "change", () => ((state.rule = rules[byId("rule").selectedIndex]), decide()));
  on("add", "click", () => require({ column: first, test: data.objectives[0].sign > 0 ? "≤" : "≥", bound: NaN }).firstChild.focus());
  on("reset", "click", reset);
  on("pin", "click", () => togglePin(state.design));
  on("plot", "keydown", step);
  on("front-list", "toggle", () => byId("front-list").open && (showFrontTable(data, state, pick), show()));
  on("save-front", "click", () => saveCsv(data, state.front, "front.csv"));
  on("save-all", "click", () => saveCsv(data, state.allowed, "qualifying.csv"));
  on("save-pins", "click", () => saveCsv(data, state.pins, "pinned.csv"));
  on("copy", "click", () => (byId("command").select(), document.execCommand("copy")));
  reset();
  new ResizeObserver(show).observe(byId("plot"));
}

unpack(byId("trials").textContent).then(explore);
