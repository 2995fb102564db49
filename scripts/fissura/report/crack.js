// The crack in the body. Polygons are drawn from the back to the front, so no WebGL is needed.
(() => {
  const scene = data.scene;
  if (!scene.frames) return byId("crack-panel").remove();
  const canvas = byId("crack");
  const pen = canvas.getContext("2d");
  const slider = byId("slider");
  const isSolid = scene.dimension === 3;
  const centre = scene.extent.map((length) => (0.5 * length) / Math.max(...scene.extent));
  const fit = isSolid
    ? (0.46 * canvas.height) / Math.hypot(...centre)
    : 0.47 * Math.min(canvas.width / centre[0], canvas.height / centre[1]);
  const colours = [[252, 233, 160], [249, 142, 9], [188, 55, 84], [87, 16, 110], [0, 0, 4]];
  let view;

  const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));

  // To the right, up, and towards the eye.
  function turned(x, y, z) {
    const depth = z * Math.cos(view.yaw) + x * Math.sin(view.yaw);
    return [
      x * Math.cos(view.yaw) - z * Math.sin(view.yaw),
      y * Math.cos(view.pitch) - depth * Math.sin(view.pitch),
      depth * Math.cos(view.pitch) + y * Math.sin(view.pitch),
    ];
  }

  function polygons(packed) {
    packed.values ??= new Uint16Array(bytes(packed.points).buffer);
    return Array.from({ length: packed.values.length / 3 / packed.corners }, (_, index) => {
      const corners = Array.from({ length: packed.corners }, (_, k) => {
        const at = (d) => packed.values[3 * (index * packed.corners + k) + d] / 65535 - centre[d];
        return turned(at(0), at(1), at(2));
      });
      const [a, b] = [1, packed.corners - 1].map((k) => corners[k].map((value, d) => value - corners[0][d]));
      const normal = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
      const depth = corners.reduce((sum, corner) => sum + corner[2], 0);
      return { index, corners, depth, facing: normal[2] / Math.hypot(...normal) };
    });
  }

  function paint(list, colourOf, width = 1) {
    pen.lineWidth = width;
    for (const polygon of list.sort((a, b) => a.depth - b.depth)) {
      pen.beginPath();
      for (const [x, y] of polygon.corners) pen.lineTo(view.x + view.scale * x, view.y - view.scale * y);
      pen.closePath();
      pen.fillStyle = pen.strokeStyle = `rgb(${colourOf(polygon).map(Math.round)})`;
      pen.fill();
      pen.stroke();
    }
  }

  function colourOf(phase) {
    const place = Math.min(3.999, 4 * phase);
    const [low, high] = colours.slice(Math.floor(place));
    return low.map((value, d) => value + (place % 1) * (high[d] - value));
  }

  function drawAxes() {
    pen.font = "24px sans-serif";
    pen.fillStyle = pen.strokeStyle = "#666";
    for (let d = 0; d < 3; ++d) {
      const [x, y] = turned(...[0, 1, 2].map((k) => Number(k === d)));
      pen.stroke(new Path2D(`M80 ${canvas.height - 80}l${50 * x} ${-50 * y}`));
      pen.fillText("xyz"[d], 73 + 66 * x, canvas.height - 73 - 66 * y);
    }
  }

  function draw() {
    const frame = scene.frames[slider.value];
    frame.phases ??= bytes(frame.phase);
    pen.clearRect(0, 0, canvas.width, canvas.height);
    pen.lineJoin = "round";
    // Of a solid only the far walls, so that one sees into it.
    const walls = polygons(scene.body).filter((polygon) => !isSolid || polygon.facing < 0);
    paint(walls, ({ facing }) => [205, 210, 216].map((value) => value + (isSolid ? -32 * facing : 28)));
    const faces = polygons(frame).filter((polygon) => !isSolid || polygon.facing > 0);
    const light = ({ facing }) => (isSolid ? 0.55 * facing * facing : 0);
    paint(faces, (face) => colourOf(frame.phases[face.index] / 255).map((value) => value + (235 - value) * light(face)));
    paint(polygons(frame.edges ?? scene.edges), () => [70, 70, 70], 2);
    if (isSolid) drawAxes();
  }

  function showStep() {
    const step = scene.frames[slider.value].step;
    byId("moment").textContent = `Step ${step}, t = ${columns.get("load")[columns.get("step").indexOf(step)]}`;
    markStep(step);
    draw();
  }

  function showAll() {
    view = { x: canvas.width / 2, y: canvas.height / 2, scale: fit, yaw: isSolid ? 0.6 : 0, pitch: isSolid ? 0.45 : 0 };
    showStep();
  }

  let last;
  const pointer = (event) => [event.offsetX, event.offsetY].map((value) => (value * canvas.width) / canvas.clientWidth);
  canvas.onpointerdown = (event) => {
    last = pointer(event);
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointerup = () => (last = undefined);
  canvas.onpointermove = (event) => {
    if (!last) return;
    const [x, y] = pointer(event).map((value, d) => value - last[d]);
    last = pointer(event);
    if (isSolid && !event.shiftKey) Object.assign(view, { yaw: view.yaw - x / 250, pitch: view.pitch + y / 250 });
    else Object.assign(view, { x: view.x + x, y: view.y + y });
    draw();
  };
  canvas.onwheel = (event) => {
    event.preventDefault();
    const factor = event.deltaY > 0 ? 0.8 : 1.25;
    const [x, y] = pointer(event);
    Object.assign(view, { scale: factor * view.scale, x: x + factor * (view.x - x), y: y + factor * (view.y - y) });
    draw();
  };
  canvas.ondblclick = showAll;
  slider.oninput = showStep;
  slider.max = scene.frames.length - 1;
  slider.value = slider.max;
  byId("handling").textContent = isSolid
    ? "Drag to turn it, with Shift to move it. The wheel zooms."
    : "Drag to move it. The wheel zooms.";
  showAll();
})();
