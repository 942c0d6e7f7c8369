// One small plot for each response and factor. A response keeps one scale across its row.

// Between each two neighbours that have an interval; for named levels, a bar at each.
function drawBand(svg, [lows, highs], places, y, isNamed) {
  places.forEach((place, i) => {
    const j = isNamed ? i : i + 1, [left, right] = isNamed ? [place - 5, place + 5] : [place, places[j]];
    if (lows[i] === null || (lows[j] ?? null) === null) return;
    add(svg, "path", "", { d: `M${left},${y.at(lows[i])}L${right},${y.at(lows[j])}V${y.at(highs[j])}L${left},${y.at(highs[i])}Z`, class: "band" });
  });
}

function drawProfiles({ factors, responses }) {
  const holder = byId("profiler"), height = 112;
  const each = Math.min(Math.max((holder.parentNode.clientWidth - 70) / factors.length, 135), 260);
  const forNames = 7 * Math.max(0, ...factors.flatMap((factor) => factor.levels ?? []).map((text) => clipped(text, 24).length - 1));
  responses.forEach((response, r) => {
    const values = factors.flatMap((factor) => [factor.curves[r], ...(factor.bands?.[r] ?? [])].flat()).filter((value) => value !== null);
    const y = scaleOf(response, extent([...values, ...response.limits]), height - 20, 6, 4), isLast = r === responses.length - 1;
    const line = add(holder, "div");
    factors.forEach((factor, f) => {
      const left = f ? 8 : 68, width = each + left - 8, box = { left, right: width - 6, top: 6, bottom: height - 20 };
      const label = `${response.name} against ${factor.name}`, extra = isLast ? 18 + forNames : 0;
      const svg = line.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "svg"));
      for (const [name, value] of Object.entries({ width, height: height + extra, role: "img", "aria-label": label })) svg.setAttribute(name, value);
      const settings = factor.x ?? [...factor.levels.keys()], x = scaleOf(factor, extent(settings), box.left, box.right, 4, factor.log);
      if (settings.length <= 3 && factor.x) x.ticks = settings.map((value) => [x.at(value), bare(factor, value)]);
      drawAxes(svg, { ticks: factor.levels ? [] : spaced(x.ticks) }, y, box, f === 0);
      if (factor.bands) drawBand(svg, factor.bands[r], settings.map(x.at), y, Boolean(factor.levels));
      for (const limit of response.limits) add(svg, "line", "", { x1: box.left, x2: box.right, y1: y.at(limit), y2: y.at(limit), class: "limit" });
      const curve = factor.curves[r], points = curve.map((value, i) => value !== null && [x.at(settings[i]), y.at(value)]);
      const path = points.map((point, i) => (point ? `${points[i - 1] ? "L" : "M"}${point}` : "")).join("");
      if (!factor.levels) add(svg, "path", "", { d: path, class: "curve" });
      points.forEach((point, i) => {
        if (!point) return;
        const dot = add(svg, "circle", "", { cx: point[0], cy: point[1], r: i === factor.own ? 4.5 : factor.levels ? 3 : 1.8, class: i === factor.own ? "own" : "" });
        add(dot, "title", `${factor.name} = ${worded(factor, settings[i])}: ${worded(response, curve[i])}`);
      });
      if (f === 0) add(svg, "text", clipped(heading(response), 21), { transform: `translate(11 ${height / 2 - 4}) rotate(-90)`, "text-anchor": "middle" });
      if (!isLast) return;
      factor.levels?.forEach((text, i) => add(svg, "text", clipped(text, 24), { transform: `translate(${x.at(i) + 3} ${height - 16}) rotate(-90)`, "text-anchor": "end" }));
      add(svg, "text", clipped(heading(factor), 22), { x: (box.left + box.right) / 2, y: height + 13 + (factor.levels ? forNames : 0), "text-anchor": "middle" });
    });
  });
  const frame = holder.parentNode;
  if (frame.scrollWidth > frame.clientWidth + 10) frame.previousElementSibling.append(" Scroll sideways for the other factors.");
}

if (byId("profiles")) drawProfiles(JSON.parse(byId("profiles").textContent));
