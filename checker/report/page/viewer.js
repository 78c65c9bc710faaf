// Steps through the traces of a report. All of the user's text goes in as text nodes, never as markup.
'use strict';
const page = JSON.parse(document.getElementById('data').textContent);
const byId = (id) => document.getElementById(id);
let trace = null;
let taken = 0;  // how many of its steps have run

function add(parent, tag, text = '', className = '') {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  element.className = className;
  return element;
}

function addBadge(parent, thread, text) {
  add(parent, 'span', text, 'badge').style.background = `hsl(${(215 + thread * 137) % 360} 60% 38%)`;
}

function centre(pane, row) {
  if (row) pane.scrollTop = row.offsetTop - pane.clientHeight / 2;
}

function drawSchedule() {
  byId('schedule').replaceChildren();
  const table = add(byId('schedule'), 'table');
  const head = add(add(table, 'thead'), 'tr');
  add(head, 'th', 'step');
  trace.threads.forEach((name, thread) => addBadge(add(head, 'th'), thread, name));
  const body = add(table, 'tbody');
  const addLoopMark = (text) => { add(add(body, 'tr', '', 'loop'), 'td', text).colSpan = trace.threads.length + 1; };
  trace.steps.forEach((step, index) => {
    if (index === trace.loop_from) addLoopMark('\u21bb repeats for ever');
    const row = add(body, 'tr', '', trace.loop_from !== null && index >= trace.loop_from ? 'step loop' : 'step');
    row.onclick = () => show(index + 1);
    add(row, 'td', index + 1, 'faint');
    const cell = trace.threads.map(() => add(row, 'td'))[step.thread];
    cell.textContent = step.text + (step.order ? ` [${step.order}]` : '');
    if (step.milestone) add(cell, 'strong', `  ${step.milestone}`);
    step.notes.forEach((note) => add(cell, 'div', note, 'note'));
    const repeat = trace.repeats?.find((one) => one.from + one.length === index + 1);
    if (repeat) {
      const steps = repeat.length === 1 ? `step ${index + 1} runs` : `steps ${repeat.from + 1} to ${index + 1} run`;
      addLoopMark(`\u21bb ${steps} ${BigInt(repeat.times).toLocaleString('en-US')} times in all`);
    }
  });
  if (trace.loop_from !== null) addLoopMark(`\u21bb back to step ${trace.loop_from + 1}`);
}

function drawVariables(values, changes) {
  byId('variables').replaceChildren();
  for (const [name, value] of values) {
    const row = add(byId('variables'), 'tr', '', Object.hasOwn(changes, name) ? 'changed' : '');
    add(row, 'td', name);
    add(row, 'td', value);
  }
}

function drawPlaces(places) {
  byId('places').replaceChildren();
  for (const place of places) {
    const row = add(byId('places'), 'tr');
    addBadge(add(row, 'td'), place.thread, trace.threads[place.thread]);
    add(row, 'td', place.phase, place.phase === 'critical' ? 'bad' : '');
    add(row, 'td', place.state && `state ${place.state}`);
    add(row, 'td', place.line ? `${place.file.split('/').pop()}:${place.line}` : '', 'faint');
  }
}

function drawSource(places, last) {
  const pane = byId('source');
  const scrolled = pane.scrollTop;
  pane.replaceChildren();
  const table = add(pane, 'table');
  const everyPlace = trace.start.concat(trace.steps.flatMap((step) => step.arrivals));
  for (const file of new Set(everyPlace.filter((place) => place.line).map((place) => place.file))) {
    add(add(table, 'tr'), 'th', file.split('/').pop()).colSpan = 3;
    page.files[file].forEach((text, index) => {
      const isHere = (place) => place.file === file && place.line === index + 1;
      const row = add(table, 'tr', '', last && isHere(last) ? 'here' : '');
      const badges = add(row, 'td');
      places.filter(isHere).forEach((place) => addBadge(badges, place.thread, place.thread));
      add(row, 'td', index + 1, 'faint');
      add(row, 'td', text);
    });
  }
  pane.scrollTop = scrolled;
  centre(pane, pane.querySelector('.here') ?? pane.querySelector('.badge')?.closest('tr'));
}

function show(count) {
  taken = Math.max(0, Math.min(count, trace.steps.length));
  const values = new Map(Object.entries(trace.variables));
  const places = trace.start.slice();
  for (const step of trace.steps.slice(0, taken)) {
    for (const [name, value] of Object.entries(step.changes)) values.set(name, value);
    for (const place of step.arrivals) places[place.thread] = place;
  }
  const last = trace.steps[taken - 1];
  const rows = byId('schedule').querySelectorAll('.step');
  rows.forEach((row, index) => {
    row.classList.toggle('current', index === taken - 1);
    row.classList.toggle('future', index >= taken);
  });
  centre(byId('schedule'), rows[Math.max(taken - 1, 0)]);
  const inLoop = trace.loop_from !== null && taken > trace.loop_from;
  byId('position').textContent = `Step ${taken} of ${trace.steps.length}${inLoop ? ', in the loop' : ''}.`;
  drawVariables(values, last?.changes ?? {});
  drawPlaces(places);
  drawSource(places, last);
}

function choose(index) {
  trace = page.traces[index];
  byId('choice').value = index;
  byId('summary').textContent = trace.summary;
  byId('details').replaceChildren();
  trace.details.forEach((detail) => add(byId('details'), 'div', detail));
  drawSchedule();
  show(0);
}

const moves = {
  first: () => show(0),
  back: () => show(taken - 1),
  forward: () => show(taken === trace.steps.length && trace.loop_from !== null ? trace.loop_from + 1 : taken + 1),
  last: () => show(trace.steps.length),
};
const keys = { Home: 'first', ArrowLeft: 'back', ArrowUp: 'back', ArrowRight: 'forward', ArrowDown: 'forward', End: 'last' };

if (page.traces.length > 0) {
  byId('viewer').hidden = false;
  page.traces.forEach((one, index) => { add(byId('choice'), 'option', one.title).value = index; });
  byId('choice').onchange = (event) => { choose(Number(event.target.value)); event.target.blur(); };
  for (const [id, move] of Object.entries(moves)) byId(id).onclick = move;
  document.addEventListener('keydown', (event) => {
    if (!keys[event.key] || event.altKey || event.ctrlKey || event.metaKey || event.target === byId('choice')) return;
    event.preventDefault();
    moves[keys[event.key]]();
  });
  choose(Math.max(0, page.traces.findIndex((one) => one.counterexample)));
}
