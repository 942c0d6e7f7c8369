// The trials: unpacking them, their front, and the choice of one. A design is its row's number.

async function unpack(text) {
  const packed = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const raw = new Uint8Array(await new Response(stream).arrayBuffer());
  const end = raw.indexOf(0), data = JSON.parse(new TextDecoder().decode(raw.subarray(0, end)));

  function numbers({ start, bytes }) {
    const joined = new Uint8Array(data.size * bytes);
    for (let byte = 0; byte < bytes; byte++)
      for (let row = 0; row < data.size; row++) joined[row * bytes + byte] = raw[end + 1 + start + byte * data.size + row];
    return new (bytes === 8 ? Float64Array : Float32Array)(joined.buffer);
  }

  for (const column of [...data.columns, ...data.pinned]) column.values = numbers(column);
  for (const line of data.bill) for (const key of ["part", "quantity", "price"]) line[key] = numbers(line[key]);
  data.trial = numbers(data.trial);
  data.column = (name) => data.columns.find((column) => column.name === name);
  const goals = (pairs) => pairs.map(([name, sign]) => ({ column: data.column(name), sign })).filter((goal) => goal.column);
  [data.objectives, data.choice] = [goals(data.objectives), goals(data.choice)];
  data.factors = data.columns.filter((column) => column.factor);
  return data;
}

const lossesOf = (row, goals) => goals.map(({ column, sign }) => sign * column.values[row]);

// Those that no other beats, best in the first objective first.
function frontOf(rows, goals) {
  const scored = rows.map((row) => [lossesOf(row, goals), row]);
  scored.sort(([a], [b]) => a.reduce((order, value, i) => order || value - b[i], 0));
  const front = [];
  for (const each of scored) {
    const covers = ([other]) => other.every((value, i) => value <= each[0][i]);
    if (!(goals.length <= 2 ? front.slice(-1) : front).some(covers)) front.push(each);
  }
  return front.map(([, row]) => row);
}

// Those to choose from by these goals. A goal that is no objective can make a design off the front the best.
function contendersOf(rows, objectives, goals) {
  const merits = [...objectives, ...goals.filter((goal) => !objectives.some((each) => each.column === goal.column))];
  return frontOf(rows.filter((row) => lossesOf(row, merits).every(Number.isFinite)), merits);
}

// By weights on the scaled goals, or else the knee, as optimize.choose does.
function best(front, goals, weights) {
  const rows = front.filter((row) => lossesOf(row, goals).every(Number.isFinite));
  const losses = rows.map((row) => lossesOf(row, goals)), ranges = goals.map((_, i) => extent(losses.map((each) => each[i])));
  const scaled = losses.map((each) => each.map((value, i) => (value - ranges[i][0]) / (ranges[i][1] - ranges[i][0] || 1)));
  const least = (scores) => scores.indexOf(extent(scores)[0]);
  const factors = goals.map(({ column }) => (weights ? (new Map(weights).get(column.name) ?? 0) : 1));
  const totals = scaled.map((each) => each.reduce((sum, value, i) => sum + value * factors[i], 0));
  const atEnds = Math.min(...goals.map((_, i) => totals[least(scaled.map((each) => each[i]))]));
  const bulges = weights || atEnds - extent(totals)[0] > 1e-9;
  return rows[least(bulges ? totals : scaled.map((each) => Math.hypot(...each)))] ?? front[0] ?? null;
}
