// The page: what is shown of the current frame, and how the reader moves to another.

const view = { frame: 0, from: 0, to: lastFrame, selection: undefined };
const timeline = new Strip(byId("timeline"), 4);
const plots = new Map();
const grids = data.functions.flatMap(Grid.of);

function go(frame) {
  view.frame = Math.min(lastFrame, Math.max(0, frame));
  // A zoomed window follows the reader.
  const shift = Math.max(0, view.frame - view.to) + Math.min(0, view.frame - view.from);
  [view.from, view.to] = [view.from + shift, view.to + shift];
  show();
}

function show() {
  const { frame } = view;
  showControls(frame);
  byId("plots-section").hidden = !plots.size;
  drawTimeline(timeline, view);
  for (const figure of [...plots.values(), ...grids]) figure.draw(view);
  showState(frame);
  byId("fault").textContent = faultIn(frame) ?? "";
  byId("fault-section").hidden = faultIn(frame) === undefined;
  showProgram(rewrites[lastAtMost(rewrites, frame)] ?? 0);
}

function showControls(frame) {
  const isRewrite = rewrites[lastAtMost(rewrites, frame)] === frame;
  byId("step").value = stepOf(frame);
  byId("status").textContent = faultIn(frame)
    ? `step ${grouped(stepOf(frame) + 1)} faulted, and was not taken`
    : isRewrite ? "this step rewrote the program" : "";
  byId("previous").disabled = frame === 0;
  byId("next").disabled = frame === lastFrame;
  byId("previous-event").disabled = !(events[0] < frame);
  byId("next-event").disabled = !(events.at(-1) > frame);
  byId("whole").hidden = view.to - view.from === lastFrame;
  byId("timeline").ariaValueNow = stepOf(frame);
}

/** Lists what `rasm run` prints, and a location in the frame in which it is reset. */
function showState(frame) {
  const MOST_ROWS = 200;
  const filter = byId("filter").value.replaceAll(" ", "").toLowerCase();
  const [rows, notes] = [[], []];
  const existing = data.functions.filter((owner) => owner.since <= frame);
  for (const owner of existing.sort((a, b) => Math.sign(a.arity) - Math.sign(b.arity))) {
    const isListed = (place) =>
      filter
        ? (place.key ??= place.name.replaceAll(" ", "").toLowerCase()).includes(filter)
        : !owner.arity || place.at(frame) !== owner.initial || place.changesIn(frame);
    const listed = owner.places.filter(isListed);
    const most = filter ? MOST_ROWS : MOST_ROWS / 10;
    rows.push(...listed.slice(0, most).map((place) => stateRow(place, frame)));
    if (listed.length > most) notes.push(`${grouped(listed.length - most)} more of ${owner.name}`);
  }
  byId("state").replaceChildren(...rows);
  byId("more").textContent = notes.length ? `Use the filter to see ${notes.join(", ")}.` : "";
}

function stateRow(place, frame) {
  const box = Object.assign(element("input"), { type: "checkbox", title: `Plot ${place.name}` });
  Object.assign(box, { checked: plots.has(place), hidden: !place.isPlottable });
  box.onchange = () => {
    togglePlot(place);
    show();
  };
  const cells = [box, place.name, data.texts[place.at(frame)], place.owner.monitored ? "input" : ""];
  return element("tr", place.changesIn(frame) ? "changed" : "", ...cells.map((cell) => element("td", "", cell)));
}

/** Shows the program that the rewrite in `frame` left, and that rewrite. Frame 0 has none. */
function showProgram(frame) {
  if (view.program === frame) return;
  view.program = frame;
  const [program, difference] = [new DocumentFragment(), new DocumentFragment()];
  let wasTall = false;
  for (const definition of definitions) {
    const text = data.texts[definition.at(frame)];
    if (text === undefined) continue;
    const [isTall, isNew] = [text.includes("\n"), definition.changesIn(frame)];
    const spaced = program.hasChildNodes() && (isTall || wasTall);
    program.append(element("div", `${isNew ? "changed" : ""} ${spaced ? "spaced" : ""}`, text));
    wasTall = isTall;
    if (isNew) diffRows(data.texts[definition.at(frame - 1)], text).forEach((row) => difference.append(row));
  }
  if (!difference.hasChildNodes()) difference.append("The tree changed, but no definition reads differently.");
  byId("program").replaceChildren(program);
  byId("rewrite").replaceChildren(difference);
  byId("rewrite-section").hidden = frame === 0;
  const which = `${grouped(lastAtMost(rewrites, frame) + 1)} of ${grouped(rewrites.length)}`;
  byId("rewrite-title").textContent = `Rewrite ${which}, in step ${grouped(stepOf(frame))}`;
}

function togglePlot(place) {
  plots.get(place)?.figure.remove();
  if (plots.delete(place)) return;
  const plot = new Plot(place);
  plots.set(place, plot);
  byId("plots").append(plot.figure);
  onDrag(plot, (first, last, isClick) => {
    view.selection = isClick ? undefined : [Math.min(first, last), Math.max(first, last)];
    show();
  }, (last) => {
    const [from, to] = view.selection ?? [];
    view.selection = undefined;
    if (from < to) Object.assign(view, { from, to, frame: Math.min(to, Math.max(from, view.frame)) });
    go(from < to ? view.frame : last);
  });
}

/** Follows a pointer that is pressed on a strip, in frames. */
function onDrag(strip, move, release) {
  strip.canvas.onpointerdown = (down) => {
    const [first, pressed] = [strip.frameUnder(down), new AbortController()];
    const listen = (type, listener) => addEventListener(type, listener, { signal: pressed.signal });
    listen("pointermove", (pointer) => {
      move(first, strip.frameUnder(pointer), Math.abs(pointer.clientX - down.clientX) < 4);
    });
    listen("pointerup", (pointer) => release(strip.frameUnder(pointer)));
    for (const type of ["pointerup", "pointercancel"]) listen(type, () => pressed.abort());
  };
}

/** The event within a few pixels of `frame` on the time line, where one frame is too thin to hit. */
function snapped(frame) {
  const before = lastAtMost(events, frame);
  const distance = (event) => Math.abs(timeline.x(event) - timeline.x(frame));
  const near = [events[before], events[before + 1]].filter((event) => distance(event) <= 4);
  return near.sort((a, b) => distance(a) - distance(b))[0] ?? frame;
}

let player;

function togglePlay() {
  const advance = () => {
    go(view.frame + Math.ceil((view.to - view.from) / 600));
    if (view.frame === lastFrame) togglePlay();
  };
  if (!player && view.frame === lastFrame) go(0);
  player = player ? clearInterval(player) : setInterval(advance, 80);
  byId("play").textContent = player ? "Pause" : "Play";
}

function start() {
  const count = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
  const steps = stepOf(lastFrame) - data.start;
  const summary = [count(steps, "step"), count(rewrites.length, "rewrite"), count(faults.length, "fault")];
  document.title = `${data.name} · rASM run`;
  byId("name").textContent = data.name;
  byId("summary").textContent = [...summary, ...data.remarks].join(" · ");
  Object.assign(byId("step"), { min: data.start, max: stepOf(lastFrame) });
  Object.assign(byId("timeline"), { ariaValueMin: data.start, ariaValueMax: stepOf(lastFrame) });

  const MOST_PLOTS = 6;
  const small = data.functions.filter((owner) => owner.arity !== 2 && owner.places.length <= MOST_PLOTS);
  const moving = small.flatMap((owner) => owner.places).filter((place) => place.frames.at(-1) > 0);
  moving.filter((place) => place.isPlottable).slice(0, MOST_PLOTS).forEach(togglePlot);
  byId("grids").append(...grids.map((grid) => grid.figure));
  byId("grids-section").hidden = !grids.length;

  const actions = {
    "previous": () => go(view.frame - 1),
    "next": () => go(view.frame + 1),
    "previous-event": () => go(events[lastAtMost(events, view.frame - 1)] ?? view.frame),
    "next-event": () => go(events[lastAtMost(events, view.frame) + 1] ?? view.frame),
    "play": togglePlay,
    "whole": () => go(Object.assign(view, { from: 0, to: lastFrame }).frame),
  };
  for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
  const keys = { ArrowLeft: "previous", ArrowRight: "next", p: "previous-event", n: "next-event" };
  onkeydown = (press) => {
    const isPlain = !(press.target instanceof HTMLInputElement || press.ctrlKey || press.metaKey || press.altKey);
    if (isPlain) actions[keys[press.key]]?.();
  };
  byId("step").onchange = () => go(frameOf(Number(byId("step").value)));
  byId("filter").oninput = onresize = show;
  onDrag(timeline, (_, last) => go(last), (last) => go(snapped(last)));
  matchMedia("(prefers-color-scheme: dark)").onchange = () => {
    grids.forEach((grid) => grid.choosePalette());
    show();
  };
  const followLink = () => {
    const [, step] = location.hash.match(/^#step=(\d+)$/) ?? [];
    go(step === undefined ? lastFrame : frameOf(Number(step)));
  };
  (onhashchange = followLink)();
}

start();
