"use strict";
const COLUMNS = ["rule", "position", "before", "id", "decision", "after", "kind", "field", "proposed"];
const FORMULA = /^'*(\s*[=+\-@]|[\t\r])/;
const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// Each decision is a row of the file, under a key made of what it is about.
const decisions = new Map();
let unsaved = false;
const keyOf = ({ dataset }) => JSON.stringify(JSON.parse(dataset.key));
const remember = (row) => decisions.set(JSON.stringify([...row.slice(0, 4), ...row.slice(6)]), row);

function showDecisions(message) {
  for (const control of all(".decide")) {
    const [word, typed] = decisions.get(keyOf(control))?.slice(4) ?? [];
    for (const button of all("button", control)) {
      button.setAttribute("aria-pressed", button.value === word && !typed);
    }
    for (const input of all("input", control)) input.value = typed ?? "";
  }
  const count = `${decisions.size} decision${decisions.size === 1 ? "" : "s"}`;
  byId("state").textContent = message ?? count + (unsaved ? ", not saved" : "");
}

function decide(control, word, typed) {
  const key = keyOf(control), about = JSON.parse(key), earlier = decisions.get(key);
  if (!word || (earlier?.[4] === word && earlier[5] === typed)) decisions.delete(key);
  else remember([...about.slice(0, 4), word, typed, ...about.slice(4)]);
  unsaved = true;
  showDecisions();
}

function save() {
  const cell = (text) => `"${(FORMULA.test(text) ? "'" + text : text).replaceAll('"', '""')}"`;
  const rows = [...decisions.values()].map((row) => row.map(cell));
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
    const wrong = decided.find((row) => !/^(accept|decline|clear|keep)$/i.test(row[4]));
    if (wrong) return showDecisions(`Not loaded: "${wrong[4]}" is neither accept nor decline.`);
    for (const row of decided) {
      row[1] = row[1].replace(/^\d$/, "0$&");
      row[0] ||= /^(clear|keep)$/i.test(row[4]) ? "blank.clear" : "";
      row[4] = /^(accept|clear)$/i.test(row[4]) ? "accept" : "decline";
      if (names[at].includes("status") && !names[at].includes("kind")) row[5] = row[7] = "";
      if (row[5] === row[8]) row[5] = "";
      remember(row);
    }
    showDecisions();
    for (const fold of all(".fold:has([aria-pressed=true])")) fold.open = true;
    return;
  }
  showDecisions("Not loaded: this is not a CSV file with the columns rule and decision.");
}

// The rows of a group are data until someone opens it, since there may be 20,000.
const lists = JSON.parse(byId("lists").textContent);
const AT_A_TIME = 100;
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const searchTexts = new WeakMap();
let words = [];

function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children.filter(Boolean));
  return made;
}

function controlFor({ rule, decidable, byValue }, [, id, , field, position, before, after, , takesValue]) {
  if (!id || id.length >= 80 || !(decidable || takesValue)) return null;
  const key = [rule, position, byValue ? before : "", id, "", position && field, position && byValue ? after : ""];
  const input = takesValue && element("input", { size: 6, placeholder: "value", ariaLabel: "Type a value" });
  const buttons = decidable ? ["Accept", "Decline"].map((word) => element("button", { value: word.toLowerCase() }, word)) : [];
  const control = element("span", { className: "decide", role: "group", ariaLabel: `Only ${id}` }, input, ...buttons);
  control.dataset.key = JSON.stringify(key);
  return control;
}

function rowOf(list, row) {
  const [record, id, heading, field, position, before, after, reason] = row;
  const code = (text) => text && element("code", {}, text);
  const name = element("span", { className: "soft" }, ` record ${record.toLocaleString("en")}${id && ", " + id}`);
  return element("div", { className: "example listed" },
    element("div", { className: "line" }, element("span", {}, element("b", {}, heading), name), controlFor(list, row)),
    element("p", {}, `${field}${position && "/" + position} `, code(before), after && (before ? " to " : "gets "), code(after)),
    reason && element("p", { className: "soft" }, reason));
}

function matching(details) {
  const { rows } = lists[details.dataset.list];
  if (!details.wanted?.length) return rows;
  return rows.filter((row) => {
    if (!searchTexts.has(row)) searchTexts.set(row, folded(row.slice(0, 8).join(" ")));
    return details.wanted.every((word) => searchTexts.get(row).includes(word));
  });
}

function showRows(details, most = AT_A_TIME) {
  const list = lists[details.dataset.list], rows = matching(details);
  const [example] = all(".example:not(.listed)", details);
  // The first row is there already, with its 008.
  const rest = example && !details.wanted?.length ? rows.slice(1) : rows;
  if (example) example.hidden = rest === rows;
  for (const old of all(".listed", details)) old.remove();
  details.append(...rest.slice(0, most).map((row) => rowOf(list, row)));
  if (rest.length > most) {
    const onclick = () => showRows(details, most * 4);
    details.append(element("button", { className: "listed", onclick }, `Show more (${rest.length - most} left)`));
  }
  showDecisions();
}

function filterItem(item, about) {
  const details = item.querySelector("[data-list]");
  const own = details ? [...item.children].filter((child) => child !== details) : [item];
  const text = folded(about + " " + own.map((child) => child.textContent).join(" "));
  const wanted = words.filter((word) => !text.includes(word));
  if (details) details.wanted = wanted;
  item.hidden = wanted.length > 0 && !(details && matching(details).length);
  if (details && !item.hidden) {
    if (details.open) showRows(details);
    else if (wanted.length) toOpen.push(details);
  }
}

let toOpen = [];
function filter() {
  words = folded(byId("search").value).split(/\s+/).filter(Boolean);
  const part = byId("part").value;
  toOpen = [];
  for (const section of all("section")) {
    for (const card of all(".card", section)) {
      const about = card.querySelector(".about")?.textContent ?? "";
      for (const item of all(".item", card)) filterItem(item, about);
      card.hidden = !card.querySelector(".item:not([hidden])");
    }
    const chosen = !part || part === section.dataset.part;
    section.hidden = !chosen || !section.querySelector(".card:not([hidden])");
    for (const fold of all(".fold", section)) fold.open = !!(words.length || part);
  }
  if (toOpen.length <= 10) for (const details of toOpen) details.open = true;
  byId("nothing").hidden = !(words.length || part) || !!document.querySelector("section:not([hidden])");
}

document.addEventListener("toggle", ({ target }) => {
  if (target.dataset.list && target.open) showRows(target);
}, true);
document.addEventListener("click", ({ target }) => {
  if (target.matches(".decide button")) decide(target.parentNode, target.value, "");
  if (target.matches(".agenda a")) {
    byId("search").value = byId("part").value = "";
    filter();
    for (const fold of all(".fold", byId(target.hash.slice(1)))) fold.open = true;
  }
});
document.addEventListener("change", ({ target }) => {
  const typed = target.matches(".decide input") ? target.value.trim() : null;
  if (typed !== null) decide(target.parentNode, typed && "accept", typed);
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
  const closed = [...all(".fold:not([open]), .item details:not([open], [data-list])")];
  for (const details of closed) details.open = true;
  addEventListener("afterprint", () => closed.forEach((details) => (details.open = false)), { once: true });
});
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

for (const option of all("#part option")) option.hidden = option.value && !byId(option.value);
JSON.parse(byId("tools").dataset.decisions).forEach(remember);
byId("tools").hidden = false;
showDecisions();
