// What all pages share. Text goes into a page only as text, or as the server has escaped it.
"use strict";

const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const figure = (number) => number.toLocaleString("en");
const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;
const RUN = document.body.dataset.run ?? "";
const GONE = "The app does not answer, so this was not saved. Start marcferry review again.";

// The body is a form, a file, or else data.
async function post(path, body) {
  const isData = !(body instanceof FormData || body instanceof File);
  const content = isData ? { headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) } : { body };
  try {
    return await (await fetch(path, { method: "POST", ...content })).json();
  } catch {
    return { problem: GONE };
  }
}

// One request at a time, so that quick keys are saved in the order in which they were pressed.
let queue = Promise.resolve();
let tasksWaiting = 0;
function inTurn(task) {
  tasksWaiting += 1;
  queue = queue.then(task).catch(console.error).then(() => (tasksWaiting -= 1));
}

function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const found = event.target.closest?.(selector);
    if (found) handle(found, event);
  });
}

// Say at a box, after `place`, why it was refused. With no problem, take that away.
function refuse(box, place, problem) {
  place.refusal?.remove();
  box?.setAttribute("aria-invalid", Boolean(problem));
  if (!problem) return;
  place.refusal = Object.assign(document.createElement("p"), { className: "mistake", textContent: problem });
  place.refusal.setAttribute("role", "alert");
  place.after(place.refusal);
  place.refusal.scrollIntoView({ block: "nearest" });
}

// Leaving a page. It waits for what is being saved, and stays if a typed value was refused.

const unsavedBox = () => document.querySelector("[data-typing]");

function onceSaved(event, goOn) {
  if (!tasksWaiting) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  queue.then(() => setTimeout(() => (unsavedBox() ? unsavedBox().focus() : goOn())));
}

on("click", "a[href]", (link, event) => {
  if (!(event.ctrlKey || event.metaKey || event.shiftKey)) onceSaved(event, () => link.click());
});
on("submit", "form:not([method=dialog])", (form, event) => onceSaved(event, () => form.requestSubmit(event.submitter)));
on("input", "form[data-unsaved]", (form) => {
  form.dataset.unsaved = "yes";
  for (const said of all(".saved[role=status]", form)) said.textContent = "Not saved yet.";
});
addEventListener("beforeunload", (event) => {
  if (unsavedBox() || all("form[data-unsaved]").some((form) => form.dataset.unsaved)) event.preventDefault();
});

// Focus. When a form brings its page back, a keyboard user goes on from the same place.

function keepPlace() {
  const { id, name, value } = document.activeElement;
  sessionStorage.setItem("place", JSON.stringify({ id, name, value, scrollY, title: document.title }));
}

on("submit", "form:not([method=dialog])", (form, event) => {
  if (event.submitter?.dataset.confirm && !confirm(event.submitter.dataset.confirm)) return event.preventDefault();
  if (form.dataset.unsaved) form.dataset.unsaved = "";
  keepPlace();
});

function returnToPlace() {
  const place = JSON.parse(sessionStorage.getItem("place"));
  sessionStorage.removeItem("place");
  const wrong = document.querySelector("[aria-invalid=true]") ?? document.querySelector(".mistake");
  if (wrong) return wrong.focus();
  if (place?.title !== document.title) return;
  const named = all("[name]").filter((each) => place.name && each.name === place.name);
  const control = byId(place.id) ?? named.find((each) => each.value === place.value) ?? named[0];
  control?.closest("details")?.setAttribute("open", "");
  scrollTo(0, place.scrollY);
  (control ?? document.querySelector("[data-goes-on]"))?.focus();
}
addEventListener("DOMContentLoaded", returnToPlace);

// Work under way

async function follow(bar) {
  try {
    const { state, share, words, id } = await (await fetch("/run/progress")).json();
    if (state !== "running" || id !== bar.dataset.job) {
      keepPlace();
      return location.reload();
    }
    if (share && share < 1) bar.value = share;
    else bar.removeAttribute("value");
    byId("run-words").textContent = words;
    setTimeout(follow, 300, bar);
  } catch {
    byId("run-words").textContent = "The app has ended, and the work with it.";
  }
}

if (byId("run-progress")) follow(byId("run-progress"));

on("click", "#run-copy", async (button) => {
  getSelection().selectAllChildren(byId("run-command"));
  await navigator.clipboard.writeText(byId("run-command").textContent);
  button.textContent = "Copied";
});

// The cookie has the key now, and an address without it is safe to show.
const address = new URL(location);
if (address.searchParams.has("key")) {
  address.searchParams.delete("key");
  history.replaceState(null, "", address);
}
