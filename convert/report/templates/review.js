"use strict";
const COLUMNS = ["rule", "position", "before", "id", "decision", "after", "kind", "field", "proposed", "record", "element", "batch"];
const FORMULA = /^'*(\s*[=+\-@]|[\t\r])/;
const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// Each decision is a row of the file, under a key made of what it is about.
const decisions = new Map();
let unsaved = false;
const keyOf = ({ dataset }) => JSON.stringify(JSON.parse(dataset.key));
function remember(row) {
  const about = [...row.slice(0, 4), ...row.slice(6)], earlier = decisions.get(JSON.stringify(about));
  // A group of rules can be both accepted and seen, and a record can get several new fields.
  const isBoth = earlier && (earlier[4] === "seen") !== (row[4] === "seen") && !earlier[5] && !row[5];
  const addsAnother = earlier && row[0] === "correction" && !row[2] && earlier[5] !== row[5];
  decisions.set(JSON.stringify(isBoth || addsAnother ? [...about, row[4], row[5]] : about), row);
}

function showDecisions(message) {
  for (const control of all(".decide")) {
    const [word, typed] = decisions.get(keyOf(control))?.slice(4) ?? [];
    for (const button of all("button", control)) {
      button.setAttribute("aria-pressed", button.value === word);
    }
    for (const input of all("input", control)) input.value = typed ?? "";
  }
  for (const box of all(".correction")) {
    const [word, typed] = decisions.get(keyOf(box))?.slice(4) ?? [];
    if (word && box !== document.activeElement?.closest(".correction")) box.querySelector("textarea").value = typed;
    box.hidden &&= !word;
    box.querySelector("[role=status]").textContent = word !== "accept" ? "" : typed ? "Will be corrected." : "Will be deleted.";
  }
  const count = `${decisions.size} decision${decisions.size === 1 ? "" : "s"}`;
  byId("state").textContent = message ?? count + (unsaved ? ", not saved" : "");
}

function decide(control, word, typed) {
  const key = keyOf(control), about = JSON.parse(key), earlier = decisions.get(key);
  // Pressing a button again takes it back, but a typed value goes only when its box is emptied.
  const isTakenBack = earlier?.[4] === word && !earlier[5] && !typed && about[0] !== "correction";
  if (!word || isTakenBack) decisions.delete(key);
  else decisions.set(key, [...about.slice(0, 4), word, typed, ...about.slice(4)]);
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
    const found = rows.slice(at + 1).map((row) => [...COLUMNS, "known_by"].map((name) => row[names[at].indexOf(name)] ?? ""));
    const decided = found.filter((row) => row[4]);
    const wrong = decided.find((row) => !/^(accept|decline|clear|keep|seen|skip)$/i.test(row[4]));
    if (wrong) return showDecisions(`Not loaded: "${wrong[4]}" is not accept, decline, seen or skip.`);
    for (const row of decided) {
      row[1] = row[1].replace(/^\d$/, "0$&");
      row[0] ||= /^(clear|keep)$/i.test(row[4]) ? "blank.clear" : "";
      row[4] = { clear: "accept", keep: "decline" }[row[4].toLowerCase()] ?? row[4].toLowerCase();
      // In a copy of changes.csv, some cells only describe the row.
      const settles = /seen|skip/.test(row[4]), knownBy = row.pop() || (settles ? "record" : "id");
      if (names[at].includes("status")) {
        if (knownBy !== "record") row[9] = "";
        if (settles || !row[1]) row[5] = "";
        if (!settles && !names[at].includes("kind")) row[5] = row[7] = "";
      }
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

const recordFrom = ([record, id, byNumber, heading]) => ({ record, id, heading, number: byNumber ? String(record) : "" });

function rowFrom(cells) {
  const [field, position, before, after, reason, takesValue, part, wholeField, twin] = cells.slice(4);
  return { ...recordFrom(cells), field, position, before, after, reason, takesValue, part, wholeField, twin };
}

// `about` names the cells of a decision on one record.
function keyed(made, { id, number }, about) {
  const cells = { id, record: number, ...about };
  made.dataset.key = JSON.stringify(COLUMNS.filter((name) => !/decision|after/.test(name)).map((name) => cells[name] || ""));
  return made;
}

function control(row, about, buttons, takesValue) {
  const input = takesValue && element("input", { size: 6, placeholder: "value", ariaLabel: "Type a value" });
  const own = Object.entries(buttons).map(([value, label]) => element("button", { value }, label));
  const properties = { className: "decide", role: "group", ariaLabel: `Only ${row.id && !row.number ? row.id : "record " + row.record}` };
  return keyed(element("span", properties, input, ...own), row, about);
}

const leaveOut = (row) => control(row, { rule: "record" }, { skip: "Leave out" });

function nameOf({ record, id, heading }) {
  const name = element("span", { className: "soft" }, ` record ${record.toLocaleString("en")}${id && ", " + id}`);
  return element("span", {}, element("b", {}, heading), name);
}

function correctionOf(row) {
  const hint = row.wholeField ? "Empty the box to delete the field." : "Type it like 10$aTitle, with # for a blank indicator.";
  const box = element("label", { className: "correction soft", hidden: true }, `The ${row.field} as it should be. ${hint}`,
    element("textarea", { defaultValue: row.wholeField, spellcheck: false }), element("b", { role: "status" }));
  return keyed(box, row, { rule: "correction", field: row.field, before: row.wholeField });
}

function addControls(example, { rule, decidable, isFinding, byValue }, row) {
  const { field, position } = row, line = example.firstElementChild;
  const about = { rule, position, before: byValue && row.before };
  if (position) Object.assign(about, { field, proposed: byValue && row.after });
  else if (isFinding) Object.assign(about, { field, element: row.part });
  const buttons = decidable ? { accept: "Accept", decline: "Decline" } : isFinding ? { seen: "Seen" } : {};
  const isCorrectable = typeof row.wholeField === "string";
  line.append(element("span", { className: "controls" },
    (decidable || isFinding) && control(row, about, buttons, row.takesValue),
    isCorrectable && element("button", { className: "correct" }, row.wholeField ? "Correct" : "Add"),
    isFinding && leaveOut(row)));
  if (isCorrectable) example.append(correctionOf(row));
  if (row.twin) {
    const twin = recordFrom(row.twin), first = element("div", { className: "line" }, nameOf(twin), leaveOut(twin));
    example.prepend(element("div", { className: "twins" }, first, line));
  }
}

function rowOf(list, cells) {
  const row = rowFrom(cells), { field, position, before, after, reason } = row;
  const code = (text) => text && element("code", {}, text);
  const example = element("div", { className: "example listed" },
    element("div", { className: "line" }, nameOf(row)),
    element("p", {}, `${field}${position && "/" + position} `, code(before), after && (before ? " to " : "gets "), code(after)),
    reason && !row.twin && element("p", { className: "soft" }, reason));
  addControls(example, list, row);
  return example;
}

function matching(details) {
  const { rows } = lists[details.dataset.list];
  if (!details.wanted?.length) return rows;
  return rows.filter((row) => {
    if (!searchTexts.has(row)) searchTexts.set(row, folded(row.slice(0, 9).join(" ")));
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
  if (target.matches(".decide button")) {
    const typed = target.parentNode.querySelector("input")?.value.trim() ?? "";
    decide(target.parentNode, target.value, target.value === "accept" ? typed : "");
  }
  if (target.matches(".correct")) {
    const box = target.closest(".example").querySelector(".correction");
    box.hidden = false;
    box.querySelector("textarea").focus();
  }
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
document.addEventListener("input", ({ target }) => {
  if (!target.matches(".correction textarea")) return;
  const typed = target.value.replace(/\s*\n\s*/g, " ").trim();
  decide(target.parentNode, typed === target.defaultValue.trim() ? "" : "accept", typed);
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
for (const example of all(".example[data-row]")) {
  const list = JSON.parse(example.dataset.row);
  addControls(example, list, rowFrom(list.rows[0]));
}
JSON.parse(byId("tools").dataset.decisions).forEach(remember);
byId("tools").hidden = false;
showDecisions();
