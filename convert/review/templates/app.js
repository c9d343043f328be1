// Deciding by mouse and by key, and following a run. Text goes into the page only as text.
"use strict";

const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const NOTHING = ["", ""];
const GONE = "The app does not answer, so this was not saved. Start marcferry review again.";

async function post(path, body) {
  try {
    const headers = { "Content-Type": "application/json" };
    return await (await fetch(path, { method: "POST", headers, body: JSON.stringify(body) })).json();
  } catch {
    return { problem: GONE };
  }
}

// One request at a time, so that quick keys are saved in the order in which they were pressed.
let queue = Promise.resolve();
const inTurn = (task) => (queue = queue.then(task).catch(console.error));

// Decisions

const UNDO = `undo ${byId("app-waiting")?.title}`;
const undoable = JSON.parse(sessionStorage.getItem(UNDO) ?? "[]");
const keyOf = (control) => JSON.parse(control.dataset.key);
const codeLists = new Map();

function stateOf(control) {
  const { decision, after } = JSON.parse(control.dataset.state);
  return [decision, after];
}

function codesFor(input) {
  const place = input.dataset.codes;
  if (!codeLists.has(place)) {
    const list = document.body.appendChild(document.createElement("datalist"));
    list.id = `app-codes-${codeLists.size}`;
    const names = fetch(`/decisions/codes?${place}`).then((answer) => answer.json()).catch(() => ({}));
    names.then((found) => list.append(...Object.entries(found).map(([code, name]) => new Option(name, code))));
    codeLists.set(place, { list, names });
  }
  return codeLists.get(place);
}

function paint(control) {
  const { decision, after, wider } = JSON.parse(control.dataset.state);
  const [input, meaning] = [control.querySelector("input"), control.querySelector(".meaning")];
  for (const button of all("button", control)) {
    button.setAttribute("aria-pressed", button.value === decision && !(after && input));
  }
  meaning.textContent = input ? wider : wider || after;
  if (!input) return;
  if (!input.dataset.typing) input.value = after;
  input.classList.toggle("saved", Boolean(after));
  if (after) {
    codesFor(input).names.then((names) => {
      if (stateOf(control)[1] === after) meaning.textContent = names[after] ?? "";
    });
  }
}

async function refresh() {
  const controls = all(".decide[data-state]");
  const answer = await post("/decisions/states", controls.map(keyOf));
  if (!answer.states) return;
  controls.forEach((control, at) => {
    control.dataset.state = JSON.stringify(answer.states[at]);
    paint(control);
  });
  const { waiting, problem } = answer;
  const count = `${waiting.toLocaleString("en")} decision${waiting === 1 ? "" : "s"} saved, not yet run`;
  byId("app-waiting").textContent = problem || (waiting ? count : "No new decisions");
  document.querySelector(".app-bar").classList.toggle("waiting", waiting > 0);
  byId("app-again")?.firstChild.classList.toggle("primary", waiting > 0);
}

function refuse(control, problem) {
  control.refusal?.remove();
  control.querySelector("input")?.setAttribute("aria-invalid", Boolean(problem));
  if (!problem) return;
  control.refusal = Object.assign(document.createElement("p"), { className: "notice refusal", textContent: problem });
  control.refusal.setAttribute("role", "alert");
  (control.closest(".line") ?? control).after(control.refusal);
  control.refusal.scrollIntoView({ block: "nearest" });
}

function remember(said) {
  sessionStorage.setItem(UNDO, JSON.stringify(undoable.slice(-200)));
  byId("app-undo").disabled = !undoable.length;
  byId("app-said").textContent = said;
}

// `choose` gives the new state from the one that stands when its turn comes.
function decide(control, choose) {
  inTurn(async () => {
    const [key, seen, about] = [keyOf(control), stateOf(control), control.getAttribute("aria-label")];
    const answer = await post("/decisions", { key, seen, state: choose(seen) });
    refuse(control, answer.problem);
    if (!answer.state) return;
    delete control.querySelector("input")?.dataset.typing;
    if (!answer.problem && String(answer.state) !== String(seen)) {
      undoable.push({ key, seen: answer.state, state: seen, about });
      const [decision, after] = answer.state;
      const verb = { accept: "Accepted", decline: "Declined", "": "Taken back" }[decision];
      remember(`${after ? `Typed ${after}` : verb}: ${about}`);
    }
    await refresh();
  });
}

function undo() {
  inTurn(async () => {
    const last = undoable.at(-1);
    if (!last) return;
    const answer = await post("/decisions", last);
    if (answer.state) undoable.pop();
    const stale = `Not undone, as it has been decided elsewhere since: ${last.about}`;
    remember(!answer.problem ? `Undone: ${last.about}` : answer.state ? stale : answer.problem);
    await refresh();
  });
}

function saveValue(input) {
  const value = input.value.trim();
  if (input.dataset.typing !== "unsent") return;
  input.dataset.typing = "sent";
  decide(input.closest(".decide"), (seen) => (value ? ["accept", value] : seen[1] ? NOTHING : seen));
}

function onControls(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const found = event.target.closest?.(`.decide ${selector}`);
    if (found) handle(found, event);
  });
}

onControls("click", "button", (button) =>
  decide(button.closest(".decide"), ([decision, after]) =>
    decision === button.value && !after ? NOTHING : [button.value, ""]));
onControls("focusin", "input", (input) => input.setAttribute("list", codesFor(input).list.id));
onControls("input", "input", (input) => (input.dataset.typing = "unsent"));
onControls("change", "input", saveValue);
onControls("keydown", "input", (input, event) => {
  const control = input.closest(".decide");
  if (event.key === "Enter") {
    event.preventDefault();
    if (input.dataset.typing) input.dataset.typing = "unsent";
    saveValue(input);
    inTurn(() => input.dataset.typing || (document.activeElement === input && leave(input)));
  } else if (event.key === "Escape") {
    delete input.dataset.typing;
    refuse(control, "");
    paint(control);
    leave(input);
  }
});

// Keys

const current = () => document.activeElement.closest(".item");

function visit(item) {
  if (!item) return;
  item.tabIndex = -1;
  item.focus({ preventScroll: true });
  item.scrollIntoView({ block: "nearest" });
}

function leave(input) {
  visit(input.closest(".item"));
  input.blur();
}

function step(by) {
  const items = all(".item").filter((item) => item.checkVisibility());
  const at = items.indexOf(current());
  visit(at < 0 ? items.find((item) => item.getBoundingClientRect().top >= 0) : items[at + by]);
}

function part(selector) {
  const control = document.activeElement.closest(".decide") ?? current()?.querySelector(".decide");
  return control?.checkVisibility() ? control.querySelector(selector) : null;
}

function press(word) {
  const button = part(`[value=${word}]`);
  if (button) decide(button.closest(".decide"), () => [word, ""]);
}

const KEYS = {
  j: () => step(1),
  k: () => step(-1),
  a: () => press("accept"),
  d: () => press("decline"),
  t: () => [part("input")?.focus(), part("input")?.select()],
  u: undo,
  "/": () => byId("app-search").focus(),
  "?": () => byId("app-help").showModal(),
};

if (byId("app-waiting")) {
  document.addEventListener("keydown", (event) => {
    const isBusy = event.target.closest("input, select, textarea, dialog");
    if (isBusy || event.ctrlKey || event.metaKey || event.altKey || !KEYS[event.key]) return;
    event.preventDefault();
    KEYS[event.key]();
  });
  byId("app-undo").addEventListener("click", undo);
  byId("app-keys").addEventListener("click", KEYS["?"]);
  byId("app-again")?.addEventListener("submit", (event) => {
    const { target: form, submitter } = event;
    if (form.isReady) return;
    event.preventDefault();
    // After any decision that is still on its way.
    inTurn(() => setTimeout(() => Object.assign(form, { isReady: true }).requestSubmit(submitter)));
  });
  addEventListener("focus", () => inTurn(refresh));
  all(".decide[data-state]").forEach(paint);
  remember("");
}

// Runs

async function follow(bar) {
  try {
    const { state, share, words } = await (await fetch("/run/progress")).json();
    if (state !== "running") return location.reload();
    if (share && share < 1) bar.value = share;
    else bar.removeAttribute("value");
    byId("run-words").textContent = words;
    setTimeout(follow, 300, bar);
  } catch {
    byId("run-words").textContent = "The app has ended, and the run with it.";
  }
}

if (byId("run-progress")) follow(byId("run-progress"));

byId("run-copy")?.addEventListener("click", async ({ target }) => {
  getSelection().selectAllChildren(byId("run-command"));
  await navigator.clipboard.writeText(byId("run-command").textContent);
  target.textContent = "Copied";
});

// The cookie has the key now, and an address without it is safe to show.
const address = new URL(location);
if (address.searchParams.has("key")) {
  address.searchParams.delete("key");
  history.replaceState(null, "", address);
}
