// Deciding by mouse and by key. A state is a decision's word and its typed value.

const NOTHING = ["", ""];
const UNDO = `undo ${RUN}`;
const undoable = JSON.parse(sessionStorage.getItem(UNDO) ?? "[]");
const keyOf = (control) => JSON.parse(control.dataset.key);
const boxOf = (control) => control.querySelector("input, textarea");
const isCorrection = (control) => control.matches(".correction");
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
  const [box, meaning] = [boxOf(control), control.querySelector(".meaning")];
  for (const button of all("button", control)) {
    button.setAttribute("aria-pressed", button.value === decision && !(after && isCorrection(control)));
  }
  meaning.textContent = box ? wider : wider || after;
  if (!box) return;
  if (!box.dataset.typing) box.value = after || (box.dataset.original ?? "");
  box.classList.toggle("saved", Boolean(after));
  if (after && box.dataset.codes) {
    codesFor(box).names.then((names) => {
      if (stateOf(control)[1] === after) meaning.textContent = names[after] ?? "";
    });
  }
}

async function refresh() {
  const controls = all(".decide[data-state]");
  const answer = await post(`${RUN}/decisions/states`, controls.map(keyOf));
  if (!answer.states) return;
  controls.forEach((control, at) => {
    control.dataset.state = JSON.stringify(answer.states[at]);
    paint(control);
  });
  byId("app-waiting").textContent = answer.words;
  document.querySelector(".app-bar").classList.toggle("waiting", answer.is_pending);
  byId("app-again")?.firstChild.classList.toggle("primary", answer.is_pending);
  for (const count of all("[data-open]")) count.textContent = figure(answer.open[count.dataset.open]);
}

function remember(said) {
  sessionStorage.setItem(UNDO, JSON.stringify(undoable.slice(-200)));
  byId("app-undo").setAttribute("aria-disabled", !undoable.length);
  byId("app-said").textContent = said;
}

// Saves all the changes or none, and notes how to undo them.
async function send(changes, about, echo) {
  const answer = await post(`${RUN}/decisions/several`, { changes, inputs: document.body.dataset.inputs });
  if (answer.problem) return answer;
  const undoings = changes.map(({ key, seen }, at) => ({ key, seen: answer.states[at], state: seen }));
  if (undoings.some(({ seen, state }) => String(seen) !== String(state))) {
    undoable.push({ changes: undoings, about });
    remember(`${echo(answer.states[0])}: ${about}`);
  }
  return answer;
}

function echoOf(control, [decision, after]) {
  if (after) return isCorrection(control) ? "Corrected" : `Typed ${after}`;
  return decision ? control.querySelector(`[value=${decision}]`).dataset.echo : "Taken back";
}

// `choose` gives the new state from the one that stands when its turn comes.
function decide(control, choose) {
  const box = boxOf(control), typed = box?.value;
  inTurn(async () => {
    const change = { key: keyOf(control), seen: stateOf(control), state: choose(stateOf(control)) };
    const { problem } = await send([change], control.getAttribute("aria-label"), (state) => echoOf(control, state));
    refuse(box, control.closest(".line") ?? control, problem);
    if (box && !problem && box.value === typed) delete box.dataset.typing;
    await refresh();
  });
}

function undo() {
  inTurn(async () => {
    const last = undoable.at(-1);
    if (!last) return;
    const answer = await post(`${RUN}/decisions/several`, { ...last, inputs: document.body.dataset.inputs });
    if (answer.states) undoable.pop();
    const stale = `Not undone, as it has been decided elsewhere since: ${last.about}`;
    remember(!answer.problem ? `Undone: ${last.about}` : answer.states ? stale : answer.problem);
    await refreshAdditions();
    await refresh();
  });
}

function saveValue(box) {
  const value = box.value.trim();
  if (box.dataset.typing !== "unsent") return;
  box.dataset.typing = "sent";
  const isNew = value && value !== box.dataset.original?.trim();
  decide(box.closest(".decide"), (seen) => (isNew ? ["accept", value] : seen[1] ? NOTHING : seen));
}

// Accept takes what is in the box. Pressed again, a button takes its decision back.
function press(button, mayTakeBack) {
  const control = button.closest(".decide");
  const typed = button.value === "accept" && !isCorrection(control) && boxOf(control)?.value.trim();
  decide(control, ([decision, after]) => {
    if (typed) return ["accept", typed];
    return mayTakeBack && decision === button.value && !after ? NOTHING : [button.value, ""];
  });
}

const BOX = ".decide :is(input, textarea)";
on("click", ".decide button", (button) => press(button, true));
on("focusin", "[data-codes]", (input) => input.setAttribute("list", codesFor(input).list.id));
on("input", BOX, (box) => (box.dataset.typing = "unsent"));
on("focusout", BOX, saveValue);
on("keydown", BOX, (box, event) => {
  const control = box.closest(".decide");
  if (event.key === "Enter") {
    event.preventDefault();
    if (box.dataset.typing) box.dataset.typing = "unsent";
    saveValue(box);
    if (!isCorrection(control)) inTurn(() => box.dataset.typing || (document.activeElement === box && leave(box)));
  } else if (event.key === "Escape") {
    delete box.dataset.typing;
    refuse(box, control.closest(".line") ?? control, "");
    paint(control);
    leave(box);
  }
});

// All blanks at once. Each says in `data-advice` what following the advice makes of it.

on("click", "[data-all-blanks]", (button) => inTurn(async () => {
  const changes = all("[data-advice]").map((item) => {
    const control = item.querySelector(".decide");
    return { key: keyOf(control), seen: stateOf(control), state: [button.dataset.allBlanks || item.dataset.advice, ""] };
  });
  const { problem } = await send(changes, "all blanks", () => button.dataset.echo);
  refuse(null, button.parentNode, problem);
  await refresh();
}));

// Fields that are added to a record

async function refreshAdditions() {
  const list = byId("additions");
  const answer = list && (await post(`${RUN}/decisions/additions`, keyOf(list)));
  if (answer?.html !== undefined) list.innerHTML = answer.html;
}

function changeAddition(tag, seen, state) {
  const key = keyOf(byId("additions")).with(5, tag);
  return send([{ key, seen, state }], `a new ${tag}`, ([decision]) => (decision ? "Added" : "Taken back"));
}

function addField(box) {
  inTurn(async () => {
    const line = box.value.trim();
    const answer = line ? await changeAddition(line.slice(0, 3), NOTHING, ["accept", line.slice(3).trim()]) : {};
    refuse(box, box.parentNode, answer.problem);
    if (answer.problem) return;
    if (box.value.trim() === line) {
      box.value = "";
      delete box.dataset.typing;
    }
    await refreshAdditions();
    await refresh();
  });
}

on("input", "#new-field", (box) => (box.dataset.typing = "unsent"));
on("change", "#new-field", addField);
on("click", "#add-field", () => addField(byId("new-field")));
on("click", "#additions button", ({ dataset }) => inTurn(async () => {
  const { problem } = await changeAddition(dataset.tag, ["accept", JSON.parse(dataset.text)], NOTHING);
  refuse(null, byId("additions"), problem);
  await refreshAdditions();
  byId("new-field").focus();
  await refresh();
}));

on("click", "[data-corrects]", ({ dataset }, event) => {
  event.preventDefault();
  document.querySelector(".correcting").open = true;
  const own = all(".item[data-tag]").filter((item) => item.dataset.tag === dataset.corrects);
  const holding = own.filter((item) => boxOf(item).dataset.original.includes(dataset.text));
  const [meant, another] = holding.length ? holding : own;
  if (!meant) {
    byId("new-field").value ||= `${dataset.corrects} `;
    byId("new-field").focus();
  } else if (another) visit(meant); // so that no typing goes into a field that was not meant
  else boxOf(meant).focus();
});

// Keys

const current = () => document.activeElement.closest(".item");

function visit(item) {
  if (!item) return;
  item.tabIndex = -1;
  item.focus({ preventScroll: true });
  item.scrollIntoView({ block: "nearest" });
}

const leave = (box) => visit(box.closest(".item"));

function step(by) {
  const items = all(".item").filter((item) => item.checkVisibility());
  const at = items.indexOf(current());
  visit(at < 0 ? items.find((item) => item.getBoundingClientRect().top >= 0) : items[at + by]);
}

function part(selector) {
  const control = document.activeElement.closest(".decide") ?? current()?.querySelector(".decide");
  return control?.checkVisibility() ? control.querySelector(selector) : null;
}

function pressKey(word) {
  const button = part(`:not(.correction) > [value=${word}]`);
  if (button) press(button, false);
}

const KEYS = {
  j: () => step(1),
  k: () => step(-1),
  a: () => pressKey("accept"),
  d: () => pressKey("decline"),
  s: () => pressKey("seen"),
  t: () => [part("input, textarea")?.focus(), part("input")?.select()],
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
  addEventListener("focus", () => inTurn(refresh));
  all(".decide[data-state]").forEach(paint);
  remember("");
}
