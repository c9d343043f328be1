"use strict";
const COLUMNS = ["rule", "position", "before", "id", "decision"];
const FORMULA = /^'*(\s*[=+\-@]|[\t\r])/;
const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// Decisions, keyed by their first four columns.
const decisions = new Map();
let unsaved = false;
const keyOf = ({ dataset }) => JSON.stringify(COLUMNS.slice(0, 4).map((name) => dataset[name]));
const remember = (row) => decisions.set(JSON.stringify(row.slice(0, 4)), row[4]);

function showDecisions(message) {
  for (const control of all(".decide")) {
    const decision = decisions.get(keyOf(control));
    for (const button of control.children) {
      button.setAttribute("aria-pressed", button.value === decision);
    }
  }
  const count = `${decisions.size} decision${decisions.size === 1 ? "" : "s"}`;
  byId("state").textContent = message ?? count + (unsaved ? ", not saved" : "");
}

function decide(button) {
  const key = keyOf(button.parentNode);
  if (decisions.get(key) === button.value) decisions.delete(key);
  else decisions.set(key, button.value);
  unsaved = true;
  showDecisions();
}

function save() {
  const cell = (text) => `"${(FORMULA.test(text) ? "'" + text : text).replaceAll('"', '""')}"`;
  const rows = [...decisions].map(([key, decision]) => [...JSON.parse(key), decision].map(cell));
  const text = [COLUMNS, ...rows].map((row) => row.join(",") + "\r\n").join("");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(["\ufeff" + text], { type: "text/csv" }));
  link.download = "decisions.csv";
  link.click();
  unsaved = false;
  showDecisions();
}

function parseCsv(text, separator) {
  const cells = new RegExp(`(?:"((?:[^"]|"")*)"|([^${separator}\\r\\n]*))(${separator}|\\r\\n?|\\n|$)`, "g");
  const rows = [[]];
  for (const [, quoted, bare, end] of text.matchAll(cells)) {
    const cell = (quoted?.replaceAll('""', '"') ?? bare).trim();
    rows.at(-1).push(cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell);
    if (end !== separator) rows.push([]);
  }
  return rows;
}

function load(text) {
  for (const separator of ",;\t") {
    const rows = parseCsv(text, separator);
    const names = rows.map((row) => row.map((cell) => cell.toLowerCase()));
    const at = names.findIndex((row) => row.includes("rule") && row.includes("decision"));
    if (at < 0) continue;
    const found = rows.slice(at + 1).map((row) => COLUMNS.map((name) => row[names[at].indexOf(name)] ?? ""));
    const decided = found.filter((row) => row[4]);
    const wrong = decided.find((row) => !/^(accept|decline)$/i.test(row[4]));
    if (wrong) return showDecisions(`Not loaded: "${wrong[4]}" is neither accept nor decline.`);
    for (const [rule, position, before, id, decision] of decided) {
      remember([rule, position.replace(/^\d$/, "0$&"), before, id, decision.toLowerCase()]);
    }
    return showDecisions();
  }
  showDecisions("Not loaded: this is not a CSV file with the columns rule and decision.");
}

function filter() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const part = byId("part").value;
  for (const section of all("section")) {
    for (const card of all(".card", section)) {
      const about = card.querySelector(".about")?.textContent ?? "";
      for (const item of all(".item", card)) {
        const text = `${about} ${item.textContent}`.toLowerCase();
        item.hidden = !words.every((word) => text.includes(word));
      }
      card.hidden = !card.querySelector(".item:not([hidden])");
    }
    const chosen = !part || part === section.dataset.part;
    section.hidden = !chosen || !section.querySelector(".card:not([hidden])");
  }
  byId("nothing").hidden = !(words.length || part) || !!document.querySelector("section:not([hidden])");
}

document.addEventListener("click", ({ target }) => {
  if (target.matches(".decide button")) decide(target);
  if (target.matches(".agenda a")) {
    byId("search").value = byId("part").value = "";
    filter();
  }
});
byId("search").addEventListener("input", filter);
byId("part").addEventListener("change", filter);
byId("save").addEventListener("click", save);
byId("load").addEventListener("click", () => byId("file").click());
byId("file").addEventListener("change", async ({ target }) => {
  load(await target.files[0].text());
  target.value = "";
});
// On paper there is nothing to click, and only the examples name records.
addEventListener("beforeprint", () => {
  const closed = [...all(".item details:not([open])")];
  for (const details of closed) details.open = true;
  addEventListener("afterprint", () => closed.forEach((details) => (details.open = false)), { once: true });
});
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

for (const option of all("#part option")) option.hidden = option.value && !byId(option.value);
JSON.parse(byId("tools").dataset.decisions).forEach(remember);
byId("tools").hidden = false;
showDecisions();
