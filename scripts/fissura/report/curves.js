// Any column of steps.csv against any other. markStep() puts a dot on one step.
const markStep = (() => {
  const svg = byId("curves");
  const frame = { x: [78, 585], y: [405, 15] };  // where the least and the largest value stand
  let ranges, marked, corner, drag;

  function add(parent, tag, attributes, text = "") {
    const element = document.createElementNS(svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return parent.appendChild(element);
  }
  const values = (axis) => columns.get(byId(axis).value);
  const measured = () => (byId("x").value === data.x && byId("y").value === data.y ? data.measured : []);
  const rescale = (value, [a, b], [c, d]) => c + ((value - a) / (b - a)) * (d - c);
  const onPage = (axis, value) => rescale(value, ranges[axis], frame[axis]);

  function showAll() {
    ranges = {};
    ["x", "y"].forEach((axis, k) => {
      const all = [values(axis), ...measured().map((curve) => curve[k])].flat().filter((v) => v !== null);
      const low = all.reduce((a, b) => Math.min(a, b), 0);
      const high = all.reduce((a, b) => Math.max(a, b), 0);
      const margin = 0.04 * (high - low) || 1;
      ranges[axis] = [low - margin, high + margin];
    });
    draw();
  }

  function ticks([low, high]) {
    const power = 10 ** Math.floor(Math.log10((high - low) / 6));
    const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= 7);
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
  }

  function label(value) {
    const short = Number(value.toPrecision(10));
    return short !== 0 && (Math.abs(short) < 1e-3 || Math.abs(short) >= 1e6) ? short.toExponential() : String(short);
  }

  function draw() {
    svg.replaceChildren();
    for (const value of ticks(ranges.x)) {
      const x = onPage("x", value);
      add(svg, "path", { d: `M${x} ${frame.y[0]}V${frame.y[1]}`, stroke: "#e4e4e4" });
      add(svg, "text", { x, y: frame.y[0] + 20, "text-anchor": "middle" }, label(value));
    }
    for (const value of ticks(ranges.y)) {
      const y = onPage("y", value);
      add(svg, "path", { d: `M${frame.x[0]} ${y}H${frame.x[1]}`, stroke: "#e4e4e4" });
      add(svg, "text", { x: frame.x[0] - 8, y: y + 4, "text-anchor": "end" }, label(value));
    }
    const box = [frame.x[0], frame.y[1], frame.x[1] - frame.x[0], frame.y[0] - frame.y[1]];
    const place = ([x, y, width, height]) => ({ x, y, width, height });
    add(svg, "rect", { ...place(box), fill: "none", stroke: "#888" });
    const inner = add(svg, "svg", { ...place(box), viewBox: box.join(" ") });
    const points = (xs, ys) => xs.map((x, i) => (x === null || ys[i] === null ? null : [onPage("x", x), onPage("y", ys[i])]));
    const line = (list, style) => add(inner, "polyline", { points: list.filter(Boolean).join(" "), fill: "none", ...style });
    for (const [xs, ys] of measured()) line(points(xs, ys), { stroke: "#555", "stroke-dasharray": "5 4" });
    const computed = points(values("x"), values("y"));
    line(computed, { stroke: "#1f6fb4", "stroke-width": 2 });
    computed.forEach((point, i) => {
      const step = columns.get("step")[i];
      if (!point || (computed.length > 1000 && step !== marked)) return;
      const style = step === marked ? { r: 6, fill: "#d9480f" } : { r: 2.5, fill: "#1f6fb4" };
      const dot = add(inner, "circle", { cx: point[0], cy: point[1], ...style });
      add(dot, "title", {}, `step ${step}: ${values("x")[i]}, ${values("y")[i]}`);
    });
    if (!drag) return;
    const [x, y] = [Math.min(corner.x, drag.x), Math.min(corner.y, drag.y)];
    add(svg, "rect", { ...place([x, y, Math.abs(drag.x - corner.x), Math.abs(drag.y - corner.y)]), fill: "#1f6fb430" });
  }

  const pointer = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());

  function zoomTo(pixels) {
    const next = {};
    for (const axis of ["x", "y"]) {
      const [low, high] = pixels(axis).map((pixel) => rescale(pixel, frame[axis], ranges[axis])).sort((a, b) => a - b);
      next[axis] = high - low > 1e-7 * Math.abs(high) && high - low < 1e100 ? [low, high] : ranges[axis];
    }
    ranges = next;
  }

  svg.onpointerdown = (event) => {
    corner = pointer(event);
    svg.setPointerCapture(event.pointerId);
  };
  svg.onpointermove = (event) => {
    if (!corner) return;
    drag = pointer(event);
    draw();
  };
  svg.onpointerup = () => {
    const wasDragged = drag;
    if (drag && Math.abs(drag.x - corner.x) > 5 && Math.abs(drag.y - corner.y) > 5) zoomTo((axis) => [corner[axis], drag[axis]]);
    corner = drag = undefined;
    if (wasDragged) draw();
  };
  svg.onwheel = (event) => {
    event.preventDefault();
    const at = pointer(event);
    zoomTo((axis) => frame[axis].map((end) => at[axis] + (end - at[axis]) * (event.deltaY > 0 ? 1.25 : 0.8)));
    draw();
  };
  svg.ondblclick = showAll;
  for (const axis of ["x", "y"]) {
    for (const name of columns.keys()) byId(axis).add(new Option(name, name, false, name === data[axis]));
    byId(axis).onchange = showAll;
  }
  showAll();
  return (step) => {
    marked = step;
    draw();
  };
})();
