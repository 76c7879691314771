// Moves the page from step to step. Step 0 is the market before anything is read. See steps_page.py for the data.
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
const states = JSON.parse(document.querySelector("main").dataset.states);
const [sentences, titles, boards, drawings] = [".steps li", ".steps h3", ".board", ".drawing"].map((it) => all(it));
const opening = byId("sentence").textContent;
let current = 0;

function mark(board, state) {
  const sofar = states.slice(0, current).filter((earlier) => earlier.scene === state.scene);
  const marks = { read: sofar.flatMap((earlier) => earlier.read) };
  for (const name of ["pointed", "matched", "focus", "cycle"]) marks[name] = current ? state[name] : [];
  const entries = all(".entry", board);
  for (const entry of entries) entry.className = "entry";
  for (const [name, numbers] of Object.entries(marks)) {
    for (const number of numbers) entries[number].classList.add(name);
  }
}

function show(step) {
  current = Math.max(0, Math.min(states.length, step));
  const state = states[Math.max(0, current - 1)];
  boards.forEach((board, number) => (board.hidden = number !== state.board));
  drawings.forEach((drawing, number) => (drawing.hidden = !current || number !== state.drawing));
  sentences.forEach((sentence, number) => sentence.classList.toggle("now", number === current - 1));
  mark(boards[state.board], state);
  byId("scene").textContent = titles[state.scene].textContent;
  byId("sentence").textContent = current ? sentences[current - 1].textContent : opening;
  byId("counter").textContent = `Step ${current} of ${states.length}`;
  // A button that became `disabled` would lose the keyboard's focus.
  for (const id of ["first", "back"]) byId(id).setAttribute("aria-disabled", current === 0);
  for (const id of ["next", "last"]) byId(id).setAttribute("aria-disabled", current === states.length);
}

const moves = { first: () => 0, back: () => current - 1, next: () => current + 1, last: () => states.length };
const keys = { Home: "first", ArrowLeft: "back", PageUp: "back", ArrowRight: "next", PageDown: "next", End: "last" };
for (const [id, move] of Object.entries(moves)) byId(id).addEventListener("click", () => show(move()));
sentences.forEach((sentence, number) => sentence.addEventListener("click", () => show(number + 1)));
document.addEventListener("keydown", (event) => {
  if (event.key in keys && !(event.altKey || event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    show(moves[keys[event.key]]());
  }
});
const showLinked = () => show(Math.trunc(Number(location.hash.slice(1))) || 0);
addEventListener("hashchange", showLinked);
document.querySelector(".player").hidden = false;
showLinked();
