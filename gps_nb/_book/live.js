// Paints a scene and listens to its controls. It knows nothing of orbits: every coordinate comes
// from formulas that live_page.py prints. live_still.py paints by the same rules.
// Comments stand on lines of their own, so that they can be left out of the page.
"use strict";
const DEGREE = Math.PI / 180;
const all = (selector) => [...document.querySelectorAll(selector)];
const count = (length) => Array.from({ length }, (_, index) => index);
const clamp = (value, least, greatest) => Math.min(Math.max(value, least), greatest);

// The points of each copy of a shape, in pixels from the origin. Hidden ones are null.
function place(shape, pieces, toScreen, land) {
  if (shape.kind === "land") {
    const corner = (ring, k) => toScreen(pieces[0](ring[2 * k], ring[2 * k + 1]));
    return land.map((ring) => count(ring.length / 2).map((k) => corner(ring, k)));
  }
  const alongs = (k) => count(shape.curves.includes(k) ? shape.samples + 1 : 1);
  return count(shape.copies).map((copy) =>
    pieces.flatMap((piece, k) => alongs(k).map((n) => toScreen(piece(n / shape.samples, copy)))),
  );
}

function trace(pen, points) {
  points.forEach((at, k) => at && (points[k - 1] ? pen.lineTo(at.x, at.y) : pen.moveTo(at.x, at.y)));
}

function disc(pen, { x, y }, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

function paint(pen, shape, points, colours) {
  pen.fillStyle = pen.strokeStyle = colours[shape.colour];
  pen.globalAlpha = shape.opacity;
  pen.lineWidth = shape.size;
  pen.setLineDash(shape.dashed ? [5, 4] : []);
  if (shape.kind === "dot") {
    for (const at of points.filter(Boolean)) {
      disc(pen, at, shape.size);
      pen.fill();
    }
    return;
  }
  pen.beginPath();
  trace(pen, points);
  shape.kind === "area" ? pen.fill() : pen.stroke();
  const [tail, tip] = points.slice(-2);
  if (shape.kind === "arrow" && tail && tip) {
    pen.save();
    pen.translate(tip.x, tip.y);
    pen.rotate(Math.atan2(tip.y - tail.y, tip.x - tail.x));
    pen.fill(new Path2D("M3 0L-8 4.5V-4.5z"));
    pen.restore();
  }
}

// Points on the far side of the globe move out to its rim.
function paintLand(pen, polygons, radius, colours) {
  const onRim = ({ x, y }) => {
    const stretch = radius / Math.hypot(x, y);
    return { x: x * stretch, y: y * stretch };
  };
  pen.beginPath();
  for (const points of polygons.filter((points) => points.some((at) => at.z >= 0))) {
    trace(pen, points.map((at) => (at.z < 0 ? onRim(at) : at)));
  }
  pen.globalAlpha = 1;
  pen.fillStyle = colours.land;
  pen.fill();
}

// The globe covers what has been painted. What passes in front of it is then painted again.
function paintGlobe(pen, placed, radius, colours) {
  const centre = { x: 0, y: 0 };
  pen.save();
  disc(pen, centre, radius);
  pen.clip();
  pen.globalAlpha = 1;
  pen.fillStyle = colours.sea;
  pen.fill();
  paintLand(pen, placed.find(([shape]) => shape.kind === "land")[1], radius, colours);
  const shade = pen.createRadialGradient(-radius / 3, -radius / 3, 0, 0, 0, radius);
  ["#ffffff30", "#ffffff00", "#00204040"].forEach((tint, k) => shade.addColorStop(k / 2, tint));
  pen.fillStyle = shade;
  pen.fillRect(-radius, -radius, 2 * radius, 2 * radius);
  const inFront = (at) => (at?.z >= 0 && Math.hypot(at.x, at.y, at.z) > 0.999 * radius ? at : null);
  for (const [shape, copies] of placed) {
    if (!["line", "arrow", "dot"].includes(shape.kind)) continue;
    for (const points of copies) paint(pen, shape, points.map(inFront), colours);
  }
  pen.restore();
}

// A label that would cover one already written is left out.
function write(pen, shape, at, edges, written, colours) {
  const small = edges.right - edges.left < 400;
  pen.font = shape.symbol
    ? `italic ${small ? 16 : 19}px Georgia, serif`
    : `${small ? 11 : 13}px system-ui, sans-serif`;
  const half = pen.measureText(shape.text).width / 2;
  const side = shape.side === null ? Math.atan2(at.y, at.x) : -shape.side * DEGREE;
  const shift = (way, own) => shape.size && shape.size * way + clamp(1.5 * way, -1, 1) * own;
  const x = clamp(at.x + shift(Math.cos(side), half), edges.left + half, edges.right - half);
  const y = clamp(at.y + shift(Math.sin(side), 7), edges.top + 8, edges.bottom - 8);
  const covers = (other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 12;
  if (written.some(covers)) return;
  written.push({ x, y, half });
  Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineWidth: 3 });
  Object.assign(pen, { globalAlpha: 0.7, strokeStyle: colours.paper });
  pen.setLineDash([]);
  pen.strokeText(shape.text, x, y);
  Object.assign(pen, { globalAlpha: 1, fillStyle: colours[shape.colour] });
  pen.fillText(shape.text, x, y);
}

function paintPanel(canvas, panel, { unit, camera, shapes }, scene, colours) {
  const { width, height } = canvas.getBoundingClientRect();
  if (!width) return;
  // Setting the size also clears the canvas.
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const [left, right, bottom, top] = panel.box;
  const pixels = Math.min(width / (right - left), height / (top - bottom));
  const x = (width - pixels * (left + right)) / 2;
  const y = (height + pixels * (bottom + top)) / 2;
  const pen = canvas.getContext("2d");
  pen.scale(canvas.width / width, canvas.height / height);
  pen.translate(x, y);
  pen.lineJoin = "round";

  const scale = pixels / unit;
  const row = (k, at) => scale * (camera[k] * at[0] + camera[k + 1] * at[1] + camera[k + 2] * at[2]);
  // A fourth entry says whether the point is shown.
  const toScreen = (at) => (at[3] === false ? null : { x: row(0, at), y: -row(3, at), z: row(6, at) });
  const placed = panel.shapes.map((own, k) => {
    const shape = { ...scene.usual, ...own };
    return [shape, place(shape, shapes[k], toScreen, scene.land)];
  });
  for (const [shape, copies] of placed) {
    if (shape.kind === "land" && !panel.view) paintLand(pen, copies, 0, colours);
    if (shape.kind === "land" || shape.kind === "label") continue;
    for (const points of copies) paint(pen, shape, points, colours);
  }
  if (panel.view) paintGlobe(pen, placed, scale * scene.earthRadius, colours);
  const edges = { left: -x, right: width - x, top: -y, bottom: height - y };
  const written = [];
  for (const [shape, [[at]]] of placed.reverse()) {
    if (shape.kind === "label" && at) write(pen, shape, at, edges, written, colours);
  }
}

function inWords(number, form) {
  if (form === "clock") {
    const minutes = Math.round(number / 60);
    const parts = [Math.floor(minutes / 60), minutes % 60];
    return parts.map((part) => String(part).padStart(2, "0")).join(":");
  }
  if (form === "figures" && number && number < 0.001) {
    const [digits, power] = number.toExponential(1).split("e-");
    return `${digits}×10⁻${power.replace(/./g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit])}`;
  }
  const digits = form === "figures"
    ? { maximumSignificantDigits: 3 }
    : { minimumFractionDigits: form, maximumFractionDigits: form };
  return number.toLocaleString("en", digits).replace(/^-(?=[0.]*$)/, "").replace("-", "−");
}

function letTurn(canvas, view, values, redraw) {
  [values.view_lon, values.view_lat] = view.map((angle) => angle * DEGREE);
  const turn = (right, down) => {
    values.view_lon -= right * DEGREE;
    values.view_lat = clamp(values.view_lat + down * DEGREE, -Math.PI / 2, Math.PI / 2);
    redraw();
  };
  let last;
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    last = event;
  };
  canvas.onpointermove = (event) => {
    if (event.pointerId !== last?.pointerId) return;
    turn((event.clientX - last.clientX) / 2, (event.clientY - last.clientY) / 2);
    last = event;
  };
  canvas.onpointerup = canvas.onpointercancel = () => (last = null);
  const steps = { ArrowLeft: [-5, 0], ArrowRight: [5, 0], ArrowUp: [0, -5], ArrowDown: [0, 5] };
  canvas.onkeydown = (event) => {
    if (!steps[event.key]) return;
    event.preventDefault();
    turn(...steps[event.key]);
  };
}

function letPlay(button, values, draw) {
  const slider = button.parentNode.querySelector("input");
  const [least, span] = [Number(slider.min), slider.max - slider.min];
  let position, before, request;
  // The slider keeps to its steps, so the exact position is kept here.
  const advance = (now) => {
    // A frame that was out of sight carries on where it stopped.
    const seconds = Math.min(now - (before ?? now), 100) / 1000;
    before = now;
    position = least + ((position - least + (span * seconds) / slider.dataset.lap) % span);
    slider.value = position;
    values[slider.name] = position * slider.dataset.factor;
    draw();
    request = requestAnimationFrame(advance);
  };
  const play = (playing) => {
    cancelAnimationFrame(request);
    button.setAttribute("aria-label", playing ? "Pause" : "Play");
    [position, before] = [Number(slider.value), null];
    request = playing ? requestAnimationFrame(advance) : null;
    values[slider.name] = position * slider.dataset.factor;
    draw();
  };
  button.onclick = () => play(!request);
  slider.onpointerdown = slider.oninput = () => request && play(false);
}

function start(scene, formulas) {
  const values = {};
  const canvases = all("canvas");
  let colours, request;
  const draw = () => {
    cancelAnimationFrame(request);
    const { panels, readouts } = formulas(values);
    canvases.forEach((canvas, k) => paintPanel(canvas, scene.panels[k], panels[k], scene, colours));
    all("output").forEach((output, k) => {
      const [form, unit, copies] = scene.readouts[k];
      const number = count(copies).reduce((sum, copy) => sum + readouts[k](0, copy)[0], 0);
      output.textContent = inWords(number, form) + unit;
      output.nextElementSibling?.setAttribute("aria-valuetext", output.textContent);
    });
  };
  const redraw = () => {
    cancelAnimationFrame(request);
    request = requestAnimationFrame(draw);
  };
  const read = (input) => {
    if (input.type === "range") values[input.name] = input.value * input.dataset.factor;
    else if (input.type === "checkbox") values[input.name] = Number(input.checked);
    else if (input.checked) values[input.name] = Number(input.value);
  };
  // On a page whose theme is unknown, the figure brings its own background.
  const setTheme = ({ theme, framed }) => {
    colours = scene.themes[theme];
    const { style } = document.documentElement;
    style.colorScheme = theme;
    style.setProperty("--behind", framed ? "transparent" : colours.paper);
    for (const name in colours) style.setProperty("--" + name, colours[name]);
    redraw();
  };

  setTheme({ theme: matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light" });
  addEventListener("message", ({ source, data }) => {
    if (source !== parent || !scene.themes[data.theme]) return;
    setTheme(data);
    if (scene.autoplay && !data.calm) all("button")[0].click();
    scene.autoplay = false;
  });
  all("input").forEach(read);
  addEventListener("input", ({ target }) => {
    read(target);
    redraw();
  });
  scene.panels.forEach(({ view }, k) => view && letTurn(canvases[k], view, values, redraw));
  all("button").forEach((button) => letPlay(button, values, draw));
  // A frame out of sight gets no animation frames, so it also reports its height at once.
  const fit = () => {
    draw();
    parent.postMessage({ liveHeight: Math.ceil(document.body.getBoundingClientRect().height) }, "*");
  };
  fit();
  addEventListener("resize", fit);
  new ResizeObserver(fit).observe(document.body);
}
