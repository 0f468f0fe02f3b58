// The time line, the plots and the grids.

const byId = (id) => document.getElementById(id);
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const grouped = (number) => number.toLocaleString("en-US");

/** A new element. Text only ever enters the page as text nodes, here or by `textContent`. */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** A canvas across which the frames `from` to `to` run. */
class Strip {
  constructor(canvas, margin) {
    this.canvas = canvas;
    this.margin = margin;
  }

  /** Clears the canvas, and gives a context that measures in CSS pixels. */
  begin(from, to) {
    const { canvas } = this;
    Object.assign(this, { from, to, width: canvas.clientWidth, height: canvas.clientHeight });
    this.span = Math.max(1, this.width - this.margin - 4);
    canvas.width = this.width * devicePixelRatio;
    canvas.height = this.height * devicePixelRatio;
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    context.font = "11px system-ui, sans-serif";
    return context;
  }

  x(frame) {
    return this.margin + ((frame - this.from) / Math.max(1, this.to - this.from)) * this.span;
  }

  frameAt(x) {
    const share = Math.min(1, Math.max(0, (x - this.margin) / this.span));
    return this.from + Math.round(share * (this.to - this.from));
  }

  frameUnder(pointer) {
    return this.frameAt(pointer.clientX - this.canvas.getBoundingClientRect().left);
  }

  /** Marks the ascending `frames`, at a cost of one look-up for each pixel that has a mark. */
  mark(context, frames, style, top, height, width) {
    context.fillStyle = colour(style);
    const perPixel = Math.floor((this.to - this.from) / this.span);
    for (let index = lastAtMost(frames, this.from - 1) + 1; frames[index] <= this.to; ) {
      context.fillRect(Math.round(this.x(frames[index]) - width / 2), top, width, height);
      index = lastAtMost(frames, frames[index] + perPixel) + 1;
    }
  }
}

function drawTimeline(strip, view) {
  const context = strip.begin(0, lastFrame);
  context.fillStyle = colour("cell");
  context.fillRect(strip.x(view.from), 4, strip.x(view.to) - strip.x(view.from), 20);
  context.fillStyle = colour("rule");
  context.fillRect(strip.margin, 24, strip.span, 1);
  strip.mark(context, rewrites, "rewrite", 4, faults.length ? 10 : 20, 2);
  strip.mark(context, faults, "fault", rewrites.length ? 14 : 4, rewrites.length ? 10 : 20, 3);

  context.fillStyle = colour("quiet");
  const rough = Math.max(1, (lastFrame * 90) / strip.span);
  const power = 10 ** Math.floor(Math.log10(rough));
  const gap = power * [1, 2, 5, 10].find((factor) => power * factor >= rough);
  const ticks = Math.floor(stepOf(lastFrame) / gap) - Math.ceil(data.start / gap);
  for (let tick = 0; tick <= ticks; tick++) {
    const step = (Math.ceil(data.start / gap) + tick) * gap;
    const [x, width] = [strip.x(frameOf(step)), context.measureText(grouped(step)).width];
    context.fillRect(Math.round(x), 24, 1, 4);
    context.fillText(grouped(step), Math.min(strip.width - width, Math.max(0, x - width / 2)), 39);
  }
  strip.mark(context, [view.frame], "text", 0, 28, 2);
}

/** One location over the frames. */
class Plot extends Strip {
  constructor(place) {
    super(element("canvas"), 58);
    this.place = place;
    this.caption = element("figcaption");
    this.figure = element("figure", "", this.caption, this.canvas);
  }

  /** The least, greatest and last value in each column of pixels, so no spike is lost. */
  outline() {
    const { frames, texts } = this.place;
    const key = `${this.from} ${this.to} ${this.span}`;
    if (this.outlined?.key === key) return this.outlined;
    const columns = [];
    let [least, greatest] = [Infinity, -Infinity];
    const add = (frame, value) => {
      const x = Math.round(this.x(frame));
      if (columns.at(-1)?.x !== x) columns.push({ x, low: Infinity, high: -Infinity });
      const column = columns.at(-1);
      column.last = value;
      if (!Number.isFinite(value)) return;
      [column.low, column.high] = [Math.min(column.low, value), Math.max(column.high, value)];
      [least, greatest] = [Math.min(least, value), Math.max(greatest, value)];
    };
    const start = Math.min(this.to, Math.max(this.from, this.place.owner.since));
    add(start, numbers[this.place.at(start)]);
    for (let index = lastAtMost(frames, start) + 1; frames[index] <= this.to; index++) {
      add(frames[index], numbers[texts[index]]);
    }
    return (this.outlined = { key, columns, least, greatest });
  }

  draw(view) {
    const value = data.texts[this.place.at(view.frame)];
    this.caption.textContent = this.place.name + (value === undefined ? "" : ` = ${value}`);
    const context = this.begin(view.from, view.to);
    const { columns, least, greatest } = this.outline();
    const [top, bottom] = [6, this.height - 6];
    // Halves, since the difference of two doubles may overflow.
    const share = (value) => (value / 2 - least / 2) / (greatest / 2 - least / 2);
    const y = (value) => bottom - (least < greatest ? share(value) : 0.5) * (bottom - top);

    context.textAlign = "right";
    for (const bound of least <= greatest ? new Set([least, greatest]) : []) {
      context.fillStyle = colour("rule");
      context.fillRect(this.margin, Math.round(y(bound)), this.span, 1);
      context.fillStyle = colour("quiet");
      context.fillText(brief(bound), this.margin - 6, y(bound) + 4, this.margin - 8);
    }
    context.globalAlpha = 0.45;
    for (const [frames, style] of [[rewrites, "rewrite"], [faults, "fault"]]) {
      // Many lines would hide the curve.
      const isCrowded = lastAtMost(frames, this.to) - lastAtMost(frames, this.from) > this.span / 20;
      this.mark(context, frames, style, 0, isCrowded ? 4 : this.height, 1);
    }
    if (view.selection) {
      const [left, right] = view.selection.map((frame) => this.x(frame));
      context.fillStyle = colour("rule");
      context.fillRect(left, 0, right - left, this.height);
    }
    context.globalAlpha = 1;

    // A location keeps its value until the next change, so the line is a staircase.
    context.beginPath();
    columns.forEach(({ x, low, high, last }, index) => {
      if (low > high) return;
      if (!Number.isFinite(columns[index - 1]?.last)) context.moveTo(x, y(low));
      context.lineTo(x, y(low));
      context.lineTo(x, y(high));
      if (!Number.isFinite(last)) return;
      context.lineTo(x, y(last));
      context.lineTo(columns[index + 1]?.x ?? this.x(this.to) + 2, y(last));
    });
    Object.assign(context, { strokeStyle: colour("line"), lineWidth: 1.5, lineJoin: "round" });
    context.stroke();
    this.mark(context, [view.frame], "text", 0, this.height, 1);
  }
}

function brief(number) {
  const size = Math.abs(number);
  if (size >= 1e7 || (size > 0 && size < 1e-3)) return number.toExponential(2);
  return String(Number.isInteger(number) ? number : Number(number.toPrecision(4)));
}

/** A function of two arguments: the first counts rows, the second columns. */
class Grid {
  /** The grid of `owner`, unless it would be empty or too large. */
  static of(owner) {
    if (owner.arity !== 2 || !owner.places.length) return [];
    const axes = [0, 1].map((index) => Grid.axis(owner, index));
    return axes[0].length * axes[1].length <= 1 << 22 ? [new Grid(owner, ...axes)] : [];
  }

  /** The arguments along one side: the declared range, the integers in use, or else the values. */
  static axis(owner, index) {
    const LONGEST = 4096;
    const used = [...new Set(owner.places.map((place) => place.args[index]))];
    const isWhole = (text) => /^-?\d{1,15}$/.test(text);
    if (used.every(isWhole)) {
      used.sort((a, b) => a - b);
      const declared = owner.domains[index].split("..");
      const ranges = [[Number(used[0]), Number(used.at(-1)) + 1]];
      if (declared.length === 2 && declared.every(isWhole)) ranges.unshift(declared.map(Number));
      const [low, end] = ranges.find(([low, end]) => end - low <= LONGEST) ?? [];
      if (low !== undefined) return Array.from({ length: end - low }, (_, at) => String(low + at));
    }
    return used;
  }

  constructor(owner, rows, columns) {
    Object.assign(this, { owner, rows, columns, canvas: element("canvas") });
    Object.assign(this.canvas, { width: columns.length, height: rows.length });
    const [WIDEST, TALLEST] = [460, 400];
    this.canvas.style.width = `${Math.min(WIDEST, (TALLEST * columns.length) / rows.length)}px`;
    const [rowOf, columnOf] = [rows, columns].map((axis) => new Map(axis.map((text, at) => [text, at])));
    const cellOf = ({ args }) => rowOf.get(args[0]) * columns.length + columnOf.get(args[1]);
    this.cells = new Map(owner.places.map((place) => [cellOf(place), place]));
    this.values = new Set([owner.initial]);
    for (const place of owner.places) for (const text of place.texts) this.values.add(text);
    this.caption = element("figcaption");
    this.legend = element("div", "quiet");
    this.figure = element("figure", "", this.canvas, this.caption, this.legend);
    this.canvas.onpointermove = (pointer) => this.point(pointer);
    this.canvas.onpointerleave = () => this.point(undefined);
    this.choosePalette();
  }

  /** Numbers shade from the least of the run to the greatest. Other values get a hue each. */
  choosePalette() {
    const probe = element("canvas").getContext("2d", { willReadFrequently: true });
    const rgb = (style) => {
      probe.fillStyle = style;
      probe.fillRect(0, 0, 1, 1);
      return [...probe.getImageData(0, 0, 1, 1).data];
    };
    const [blank, full] = [rgb(colour("cell")), rgb(colour("line"))];
    const hues = Array.from({ length: 12 }, (_, at) => rgb(`hsl(${(215 + at * 150) % 360} 65% 52%)`));
    const finite = [...this.values].map((text) => numbers[text]).filter(Number.isFinite);
    const least = finite.reduce((a, b) => Math.min(a, b), Infinity);
    const greatest = finite.reduce((a, b) => Math.max(a, b), -Infinity);
    this.scale = least < greatest ? `, ${brief(least)} to ${brief(greatest)}` : "";
    let others = 0;
    const shade = (text) => {
      if (!Number.isFinite(numbers[text])) {
        return text === this.owner.initial ? blank : hues[others++ % hues.length];
      }
      const share = least < greatest ? (numbers[text] / 2 - least / 2) / (greatest / 2 - least / 2) : 1;
      return blank.map((from, channel) => from + (full[channel] - from) * share);
    };
    const pixel = (rgba) => new Uint32Array(Uint8ClampedArray.from(rgba).buffer)[0];
    const shades = [...this.values].map((text) => [text, shade(text)]);
    this.palette = new Map(shades.map(([text, rgba]) => [text, pixel(rgba)]));
    const key = ([text, rgba]) => {
      const swatch = element("i");
      swatch.style.background = `rgb(${rgba.slice(0, 3)})`;
      return [swatch, ` ${data.texts[text].slice(0, 20)}`];
    };
    const named = shades.filter(([, rgba]) => hues.includes(rgba));
    this.legend.replaceChildren(...(named.length <= hues.length ? named.flatMap(key) : []));
  }

  draw({ frame }) {
    this.frame = frame;
    this.figure.hidden = frame < this.owner.since;
    const image = new ImageData(this.columns.length, this.rows.length);
    const pixels = new Uint32Array(image.data.buffer).fill(this.palette.get(this.owner.initial));
    for (const [cell, place] of this.cells) pixels[cell] = this.palette.get(place.at(frame));
    this.canvas.getContext("2d").putImageData(image, 0, 0);
    this.point(this.pointer);
  }

  /** Names the cell under the pointer, or else the grid. */
  point(pointer) {
    this.pointer = pointer;
    const { owner, rows, columns } = this;
    this.caption.textContent = `${owner.name}: ${rows.length} × ${columns.length}${this.scale}`;
    if (!pointer) return;
    const box = this.canvas.getBoundingClientRect();
    const row = Math.floor(((pointer.clientY - box.top) / box.height) * rows.length);
    const column = Math.floor(((pointer.clientX - box.left) / box.width) * columns.length);
    if (!(row in rows && column in columns)) return;
    const text = this.cells.get(row * columns.length + column)?.at(this.frame) ?? owner.initial;
    this.caption.textContent = `${owner.name}(${rows[row]}, ${columns[column]}) = ${data.texts[text]}`;
  }
}
