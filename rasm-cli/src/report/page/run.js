// The recorded run. A frame is the first state, or the outcome of one try at a step: the next
// state, or a fault. All that changes over the frames is a history of texts.

const data = JSON.parse(document.getElementById("data").textContent);
const lastFrame = data.frames - 1;

/** The index of the last of the ascending `numbers` that is at most `limit`, or -1. */
function lastAtMost(numbers, limit) {
  let [low, high] = [0, numbers.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (numbers[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** The number that a printed value stands for in a plot, or NaN. */
function numberOf(text) {
  if (text === "true" || text === "false") return text === "true" ? 1 : 0;
  return /^-?\d/.test(text) ? Number(text) : NaN;
}

const numbers = Float64Array.from(data.texts, numberOf);

/** The texts that a location or a definition has had. */
class TextHistory {
  /** `changes` alternates the frames since the last change with the index of the new text. */
  constructor(changes) {
    this.frames = new Uint32Array(changes.length / 2);
    this.texts = new Uint32Array(changes.length / 2);
    for (let index = 0, frame = 0; index < this.frames.length; index++) {
      this.frames[index] = frame += changes[2 * index];
      this.texts[index] = changes[2 * index + 1];
    }
  }

  /** The index of its text in `frame`, or undefined before the first. */
  at(frame) {
    return this.texts[lastAtMost(this.frames, frame)];
  }

  changesIn(frame) {
    return frame > 0 && this.frames[lastAtMost(this.frames, frame)] === frame;
  }
}

/** A location of the state. */
class Place extends TextHistory {
  constructor(owner, [args, changes]) {
    super(changes);
    this.owner = owner;
    this.args = args.map((text) => data.texts[text]);
  }

  get name() {
    return this.args.length ? `${this.owner.name}(${this.args.join(", ")})` : this.owner.name;
  }

  at(frame) {
    return super.at(frame) ?? (frame >= this.owner.since ? this.owner.initial : undefined);
  }

  get isPlottable() {
    return (this.plottable ??= this.texts.some((text) => Number.isFinite(numbers[text])));
  }
}

for (const owner of data.functions) {
  owner.places = owner.locations.map((location) => new Place(owner, location));
  delete owner.locations;
}

const definitions = data.definitions.map((changes) => new TextHistory(changes));
const rewrites = data.rewrites;
const faults = data.faults.map(([frame]) => frame);
const events = [...rewrites, ...faults].sort((a, b) => a - b);

/** The number of steps taken when `frame` is reached. */
function stepOf(frame) {
  return data.start + frame - (lastAtMost(faults, frame) + 1);
}

/** The first frame in which `step` steps have been taken. */
function frameOf(step) {
  let [low, high] = [0, lastFrame];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (stepOf(middle) < step) low = middle + 1;
    else high = middle;
  }
  return low;
}

function faultIn(frame) {
  const [at, text] = data.faults[lastAtMost(faults, frame)] ?? [];
  return at === frame ? data.texts[text] : undefined;
}
