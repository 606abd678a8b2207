"use strict";
const one = (selector, within = document) => within.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

const tabs = all("[role=tab]");
const picker = one("#highlight");
const tip = one("#tip");
const pages = all("#handouts .handout");
let day = "1";

function showDay(tab) {
  day = tab.dataset.day;
  for (const other of tabs) {
    other.setAttribute("aria-selected", other === tab);
    other.tabIndex = other === tab ? 0 : -1;
    one(`#day-${other.dataset.day}`).hidden = other !== tab;
  }
  showChosenPages();
}

// A key is "t3" for a truck or "s3" for a site, or "" for nothing.
function choose(key) {
  picker.value = key;
  document.body.classList.toggle("choosing", key !== "");
  document.body.classList.toggle("choosing-site", key.startsWith("s"));
  for (const part of all(".on")) part.classList.remove("on");
  for (const part of all(`[data-keys~="${key}"]`)) part.classList.add("on");
  for (const name of all("button[data-choose]")) {
    name.setAttribute("aria-pressed", name.dataset.choose === key);
  }
  one("#print-chosen").disabled = !pages.some(isChosen);
  showChosenPages();
}

const isChosen = (page) => page.dataset.for === picker.value;
const isToday = (page) => page.dataset.day === day;

function showChosenPages() {
  const copies = pages.filter(isToday).filter(isChosen).map((page) => page.cloneNode(true));
  for (const copy of copies) copy.hidden = false;
  for (const shown of all(".gantt .handout")) shown.remove();
  all(`#day-${day} [data-lane="${picker.value}"]`).at(-1)?.after(...copies);
  one("#print-day").disabled = !pages.some(isToday);
}

function printOnly(wanted) {
  for (const page of pages) page.hidden = !wanted(page);
  window.print();
}

function showTip(target, x, y) {
  const part = target.closest(".track i, svg [aria-label]");
  tip.hidden = !part;
  if (!part) return;
  const box = part.getBoundingClientRect();
  tip.textContent = part.getAttribute("aria-label");
  tip.style.left = "0";
  const left = Math.min(x ?? box.left, document.documentElement.clientWidth - tip.offsetWidth - 6);
  const below = (y ?? box.bottom) + 14;
  const fits = below + tip.offsetHeight < window.innerHeight;
  tip.style.left = `${Math.max(6, left)}px`;
  tip.style.top = `${fits ? below : (y ?? box.top) - tip.offsetHeight - 14}px`;
}

// The stop that a key leads to: along the lane, or to the same time in the lane above or below.
function nextStop(chart, from, key) {
  const stops = (lane) => all("button, i", lane);
  const start = (stop) => Number(stop.style.getPropertyValue("--s") || -1e6);
  const lanes = all(".lane", chart);
  const lane = from.closest(".lane");
  const along = stops(lane);
  const at = along.indexOf(from);
  const sideways = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: along.length - 1 };
  if (key in sideways) return along[sideways[key]] ?? from;
  const step = { ArrowUp: -1, ArrowDown: 1 }[key];
  if (!step) return null;
  const distance = (stop) => Math.abs(start(stop) - start(from));
  const other = lanes[lanes.indexOf(lane) + step] ?? lane;
  return stops(other).reduce((best, stop) => (distance(stop) < distance(best) ? stop : best));
}

// A page that closes higher up must not move what was clicked from under the pointer.
function toggle(key, clicked) {
  const top = clicked.getBoundingClientRect().top;
  choose(picker.value === key ? "" : key);
  window.scrollBy(0, clicked.getBoundingClientRect().top - top);
}

for (const chart of all(".gantt")) {
  one("button", chart).tabIndex = 0; // a chart is one stop for Tab, however many bars it has
  chart.addEventListener("focusin", ({ target }) => {
    one('[tabindex="0"]', chart).tabIndex = -1;
    target.tabIndex = 0;
    showTip(target);
  });
  chart.addEventListener("focusout", () => (tip.hidden = true));
  chart.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const stop = nextStop(chart, event.target, event.key);
    if (stop) {
      event.preventDefault();
      stop.focus();
      showTip(stop);
    } else if (event.key === "Enter" && event.target.matches("i")) {
      toggle(event.target.closest(".lane").dataset.lane, event.target);
    }
  });
}

tabs.forEach((tab, index) => {
  tab.addEventListener("click", () => showDay(tab));
  tab.addEventListener("keydown", (event) => {
    const to = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
    if (to === undefined || event.altKey) return;
    event.preventDefault();
    const next = tabs.at(to % tabs.length);
    next.focus();
    showDay(next);
  });
});

document.addEventListener("click", (event) => {
  const name = event.target.closest("[data-choose]");
  if (name) toggle(name.dataset.choose, name);
  if (event.detail) showTip(event.target, event.clientX, event.clientY); // a finger cannot hover
});
document.addEventListener("mousemove", (event) => {
  showTip(event.target, event.clientX, event.clientY);
});
for (const gesture of ["wheel", "touchmove"]) {
  document.addEventListener(gesture, () => (tip.hidden = true), { passive: true });
}
document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  tip.hidden = true;
  choose("");
});
picker.addEventListener("change", () => choose(picker.value));
one("#print-day").addEventListener("click", () => printOnly(isToday));
one("#print-chosen").addEventListener("click", () => printOnly(isChosen));
one("#print-all").addEventListener("click", () => printOnly(() => true));
window.addEventListener("afterprint", () => pages.forEach((page) => (page.hidden = false)));

one(".controls").hidden = false;
showDay(tabs.find((tab) => one(`#day-${tab.dataset.day} .gantt`)) ?? tabs[0]);
choose("");
