// The forms: files that are added, what is in the files, an edit's preview, and look-up tables.

// Calls `show` once a form has been still for a moment, with a test of whether it still is.
function whenChanged(form, show) {
  let timer;
  const soon = () => {
    clearTimeout(timer);
    const own = (timer = setTimeout(() => show(() => timer === own), 250));
  };
  form.addEventListener("input", soon);
  soon();
}

// Files from elsewhere

function offer(field, path) {
  if (field.matches("select")) return field.append(new Option(path, path, true, true));
  const box = Object.assign(document.createElement("input"), { type: "checkbox", name: field.id, value: path, checked: true });
  field.querySelector(".none")?.remove();
  field.appendChild(document.createElement("li")).appendChild(document.createElement("label")).append(box, path);
  box.scrollIntoView({ block: "nearest" });
  box.dispatchEvent(new Event("input", { bubbles: true }));
}

on("click", ".adding button", (button) => button.nextElementSibling.click());
on("change", ".adding input", (input) => inTurn(async () => {
  const said = input.parentNode.querySelector("[role=status]"), problems = [];
  for (const file of input.files) {
    said.textContent = `Copying ${file.name} into the folder…`;
    const query = new URLSearchParams({ folder: input.dataset.folder, name: file.name });
    const tooLarge = { problem: `${file.name} is too large to add here. Copy it into the folder, and reload this page.` };
    const { path, problem } = file.size < 2 ** 30 ? await post(`/files?${query}`, file) : tooLarge;
    if (path) offer(byId(input.dataset.field), path);
    else problems.push(problem);
  }
  said.textContent = input.value = "";
  refuse(null, input.parentNode, problems.join(" "));
}));

// What is in the chosen files, and what becomes of some copies

for (const view of all("#survey")) {
  const form = view.closest("form");
  let last;
  whenChanged(form, async (isCurrent) => {
    const { html } = await post(view.dataset.from, new FormData(form));
    if (isCurrent() && html !== undefined && html !== last) view.innerHTML = last = html;
  });
}

// An edit

function showFieldsOfVerb() {
  for (const part of all(".edit .for")) part.hidden = !part.classList.contains(byId("verb").value);
}

async function tryEdit(isCurrent) {
  const view = byId("trial"), [said, examples] = [view.querySelector("p"), view.querySelector("div")];
  const form = new FormData(view.closest("form")), sum = { tried: 0, changed: 0, reported: 0 };
  for (let start = 1; start; ) {
    const answer = await post(`${view.dataset.from}?start=${start}`, form);
    if (!isCurrent()) return;
    if (start === 1) examples.replaceChildren();
    if (answer.problem) {
      const label = view.closest("form").querySelector(`label[for="${answer.field}"]`);
      said.textContent = (label ? `${label.textContent}: ` : "") + answer.problem;
      return;
    }
    for (const name in sum) sum[name] += answer[name];
    examples.insertAdjacentHTML("beforeend", answer.examples.slice(0, 5 - examples.children.length).join(""));
    start = answer.next;
    const reported = sum.reported ? ` In ${figure(sum.reported)} it finds something that it cannot change yet.` : "";
    said.textContent = `It changes ${figure(sum.changed)} of ${counted(sum.tried, "record")}${start ? " so far" : ""}.${reported}`;
  }
}

if (byId("trial")) {
  showFieldsOfVerb();
  byId("verb").addEventListener("change", showFieldsOfVerb);
  whenChanged(byId("trial").closest("form"), tryEdit);
}

on("click", "#another-condition", () => {
  const last = all(".condition").at(-1), next = last.cloneNode(true);
  for (const input of all("input", next)) input.value = "";
  last.after(next);
  next.firstChild.focus();
});

// A look-up table

function saveCode(box) {
  if (box.dataset.typing !== "unsent") return;
  box.dataset.typing = "sent";
  const code = box.value;
  inTurn(async () => {
    const change = { value: JSON.parse(box.dataset.value), seen: box.defaultValue, code };
    const answer = await post(box.closest("table").dataset.to, change);
    refuse(box, box, answer.problem);
    box.defaultValue = answer.code ?? box.defaultValue;
    if (answer.problem) return;
    if (box.value === code) delete box.dataset.typing;
    box.classList.toggle("saved", Boolean(answer.code));
    byId("codes-left").textContent = figure(answer.left);
    const used = byId("codes-used");
    if (answer.code && ![...used.options].some(({ value }) => value === answer.code)) used.append(new Option("", answer.code));
    await refresh();
  });
}

on("input", ".codes input", (box) => (box.dataset.typing = "unsent"));
on("focusout", ".codes input", saveCode);
on("keydown", ".codes input", (box, event) => {
  if (event.key === "Escape") {
    delete box.dataset.typing;
    box.value = box.defaultValue;
    refuse(box, box, "");
  } else if (event.key === "Enter") {
    if (box.dataset.typing) box.dataset.typing = "unsent";
    saveCode(box);
    box.closest("tr").nextElementSibling?.querySelector("input").focus();
  }
});
