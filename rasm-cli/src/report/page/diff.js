// A rewrite as a difference of source.

/** How many items two sequences share at the start, and how many of the rest at the end. */
function sharedEnds(before, after) {
  const most = Math.min(before.length, after.length);
  let [start, end] = [0, 0];
  while (start < most && before[start] === after[start]) start++;
  while (start + end < most && before.at(-1 - end) === after.at(-1 - end)) end++;
  return [start, end];
}

/** The lines of both texts, each as `[sign, line]`, by their longest common subsequence. */
function diffLines(before, after) {
  const [start, end] = sharedEnds(before, after);
  const [gone, come] = [before, after].map((lines) => lines.slice(start, lines.length - end));
  // Past this size, all between the shared ends counts as changed.
  const isSmall = gone.length * come.length <= 4e6;
  const width = come.length + 1;
  const longest = new Uint16Array(isSmall ? (gone.length + 1) * width : 0);
  for (let i = isSmall ? gone.length - 1 : -1; i >= 0; i--) {
    for (let j = come.length - 1, at = i * width + j; j >= 0; j--, at--) {
      longest[at] =
        gone[i] === come[j] ? longest[at + width + 1] + 1 : Math.max(longest[at + width], longest[at + 1]);
    }
  }
  const middle = [];
  for (let i = 0, j = 0; i < gone.length || j < come.length; ) {
    const at = i * width + j;
    const removes = !isSmall || j === come.length || longest[at + width] >= longest[at + 1];
    const sign = isSmall && gone[i] === come[j] ? " " : i < gone.length && removes ? "-" : "+";
    middle.push([sign, sign === "+" ? come[j] : gone[i]]);
    if (sign !== "+") i++;
    if (sign !== "-") j++;
  }
  const kept = (lines) => lines.map((line) => [" ", line]);
  return [...kept(before.slice(0, start)), ...middle, ...kept(before.slice(before.length - end))];
}

/** A row for each changed line and for the lines around it. */
function diffRows(before, after) {
  const CONTEXT = 3;
  const lines = diffLines(before?.split("\n") ?? [], after.split("\n"));
  const isNear = (at) =>
    lines.slice(Math.max(0, at - CONTEXT), at + CONTEXT + 1).some(([sign]) => sign !== " ");
  return lines.flatMap(([sign, line], at) => {
    if (!isNear(at)) return at === 0 || isNear(at - 1) ? [element("div", "quiet", "  …")] : [];
    if (sign === " ") return [element("div", "", `  ${line}`)];
    const [otherSign, other] = lines[sign === "-" ? at + 1 : at - 1] ?? [];
    const isReplaced = otherSign === (sign === "-" ? "+" : "-");
    const parts = isReplaced ? emphasised(line, other) : [line];
    return [element("div", sign === "+" ? "added" : "removed", `${sign} `, ...parts)];
  });
}

/** `line`, with a mark on the words in which it differs from `other`. */
function emphasised(line, other) {
  const [words, otherWords] = [line, other].map((text) => text.match(/[\w.]+|\s+|./gu) ?? []);
  const [start, end] = sharedEnds(words, otherWords);
  const part = (from, to) => words.slice(from, to).join("");
  const stop = words.length - end;
  return [part(0, start), element("mark", "", part(start, stop)), part(stop)];
}
