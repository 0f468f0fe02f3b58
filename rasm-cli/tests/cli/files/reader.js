// What a reader of a report does and sees.

const errors = [];
addEventListener("error", (event) => errors.push(event.message));
addEventListener("securitypolicyviolation", (event) => errors.push(event.blockedURI));

/** Leaves what `script` returns, or else the errors of the page, in an element for the test. */
function read(script) {
  addEventListener("load", () => {
    let result;
    try {
      result = script();
    } catch (error) {
      errors.push(error.stack);
    }
    const escape = (character) => `\\u00${character.charCodeAt(0).toString(16)}`;
    const output = document.createElement("output");
    output.textContent = JSON.stringify(errors.length ? { errors } : result).replace(/[<>&]/g, escape);
    document.body.replaceChildren(output);
  });
}

const find = (selector) => document.querySelector(selector);
const text = (selector) => find(selector).textContent;
const texts = (selector) => [...document.querySelectorAll(selector)].map((found) => found.textContent);
const value = (selector) => find(selector).value;
const isShown = (selector) => find(selector).checkVisibility();
const click = (selector) => find(selector).click();
const press = (key) => document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));

function enter(selector, value) {
  find(selector).value = value;
  find(selector).dispatchEvent(new Event("change"));
}

/** A pointer event at these shares of an element's width and height. */
function point(selector, type, across, down = 0.5) {
  const box = find(selector).getBoundingClientRect();
  const [clientX, clientY] = [box.left + across * box.width, box.top + down * box.height];
  find(selector).dispatchEvent(new PointerEvent(type, { clientX, clientY, bubbles: true }));
}

function state() {
  const entry = (row) => [row.cells[1].textContent, row.cells[2].textContent];
  return Object.fromEntries([...find("#state").rows].map(entry));
}

/** For each pixel in a row of a canvas, whether it is near one of the page's colours. */
function painted(selector, name, y) {
  const hex = getComputedStyle(document.body).getPropertyValue(`--${name}`);
  const wanted = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  const { width } = find(selector);
  const { data } = find(selector).getContext("2d").getImageData(0, y, width, 1);
  const isNear = (x) => wanted.every((channel, at) => Math.abs(data[4 * x + at] - channel) < 50);
  return Array.from({ length: width }, (_, x) => data[4 * x + 3] > 128 && isNear(x));
}

/** Where in a row of a canvas a colour is, in `parts` of its width. */
function shares(selector, name, parts, y) {
  const row = painted(selector, name, y);
  return [...new Set(row.flatMap((isOn, x) => (isOn ? [Math.round((x / row.length) * parts)] : [])))];
}

function cells(selector) {
  const row = (_, y) => painted(selector, "line", y).map((isOn) => (isOn ? "#" : ".")).join("");
  return Array.from({ length: find(selector).height }, row);
}
