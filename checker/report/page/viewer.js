// Steps through the traces of a report. All of the user's text goes in as text nodes, never as markup.
// The address ends in #trace-T or #trace-T-step-S, both counted from 1.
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

const anchorOf = (step) => `#trace-${page.traces.indexOf(trace) + 1}-step-${step}`;

// Each "step N" in it becomes a link.
function addSentence(parent, text, className = '') {
  const sentence = add(parent, 'div', '', className);
  text.split(/(\b[Ss]teps? \d+)/).forEach((part, index) => {
    if (index % 2 === 0) sentence.append(part);
    else add(sentence, 'a', part).href = anchorOf(part.split(' ')[1]);
  });
}

function centre(pane, row) {
  if (row) pane.scrollTop = row.offsetTop + row.offsetHeight / 2 - pane.clientHeight / 2;
}

const stepRows = () => byId('schedule').querySelectorAll('.step');

function drawSchedule() {
  byId('schedule').replaceChildren();
  const table = add(byId('schedule'), 'table');
  const head = add(add(table, 'thead'), 'tr');
  add(head, 'th', 'step');
  trace.threads.forEach((name, thread) => addBadge(add(head, 'th'), thread, name));
  table.style.minWidth = `${trace.threads.length * 10}rem`;
  const body = add(table, 'tbody');
  const addLoopMark = (text) => { add(add(body, 'tr', '', 'loop'), 'td', text).colSpan = trace.threads.length + 1; };
  trace.steps.forEach((step, index) => {
    if (index === trace.loop_from) addLoopMark('\u21bb repeats for ever');
    const row = add(body, 'tr', '', trace.loop_from !== null && index >= trace.loop_from ? 'step loop' : 'step');
    row.classList.toggle('incidental', step.incidental);
    row.onclick = (event) => event.target.href || go(index + 1);
    add(add(row, 'td'), 'a', index + 1, 'faint').href = anchorOf(index + 1);
    const cell = trace.threads.map(() => add(row, 'td'))[step.thread];
    cell.className = 'deed';
    cell.textContent = step.text + (step.order ? ` [${step.order}]` : '');
    if (step.milestone) add(cell, 'strong', ` ${step.milestone}`);
    step.notes.forEach((note) => addSentence(cell, note, 'note'));
    const repeat = trace.repeats?.find((one) => one.from + one.length === index + 1);
    if (repeat) {
      const steps = repeat.length === 1 ? `step ${index + 1} runs` : `steps ${repeat.from + 1} to ${index + 1} run`;
      addLoopMark(`\u21bb ${steps} ${BigInt(repeat.times).toLocaleString('en-US')} times in all`);
    }
  });
  if (trace.loop_from !== null) addLoopMark(`\u21bb back to step ${trace.loop_from + 1}`);
  drawArrows();
}

// From a stale read: a solid one to the store that it reads, and a dashed one to the store that it misses.
function drawArrows() {
  const pane = byId('schedule');
  pane.querySelector('svg')?.remove();
  const holder = document.createElement('div');
  holder.innerHTML = '<svg><marker id="tip" orient="auto" markerWidth="7" markerHeight="7" refX="6" refY="3.5">' +
      '<path d="M0 0L7 3.5L0 7z"/></marker><path class="arrow" marker-end="url(#tip)"><title></title></path></svg>';
  const svg = pane.appendChild(holder.firstChild);
  const pattern = svg.removeChild(svg.lastChild);
  const rows = stepRows();
  const spotOf = (index) => [rows[index].querySelector('.deed').offsetLeft + 7, rows[index].offsetTop + 11];
  trace.steps.forEach((step, index) => {
    if (step.misses === null) return;
    for (const [store, kind] of [[step.read_from, 'reads'], [step.misses, 'misses']]) {
      if (store === null) continue;
      const [[x, y], [endX, endY]] = [spotOf(index), spotOf(store)];
      const bend = Math.min(x, endX) - 30;
      const arrow = svg.appendChild(pattern.cloneNode(true));
      arrow.classList.add(kind);
      arrow.setAttribute('d', `M${x} ${y}C${bend} ${y} ${bend} ${endY} ${endX} ${endY}`);
      arrow.firstChild.textContent = `step ${index + 1} ${kind} step ${store + 1}`;
    }
  });
}

// A lane for each thread, and in it a stretch for each phase. A step has the phase in which it leaves its thread.
function drawTimeline() {
  byId('timeline').replaceChildren();
  trace.threads.forEach((name, thread) => {
    addBadge(add(byId('timeline'), 'div'), thread, name);
    const lane = add(byId('timeline'), 'div', '', 'lane');
    let phase = trace.start[thread].phase;
    let stretch = null;
    trace.steps.forEach((step, index) => {
      phase = step.arrivals.findLast((place) => place.thread === thread)?.phase ?? phase;
      if (step.thread === thread && step.falls_asleep) phase = 'asleep';
      if (stretch?.textContent !== phase) stretch = add(lane, 'span', phase, `phase ${phase}`);
      stretch.style.flexGrow = Number(stretch.style.flexGrow) + 1;
      if (step.thread === thread) add(lane, 'i', '', 'tick').style.left = `${100 * (index + 0.5) / trace.steps.length}%`;
    });
    add(lane, 'i', '', 'cursor');
    lane.onclick = (event) => {
      go(Math.ceil((event.clientX - lane.getBoundingClientRect().left) / lane.clientWidth * trace.steps.length));
    };
  });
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
    add(row, 'td', place.phase + (place.state && `: ${place.state}`), place.phase === 'critical' ? 'bad' : '');
    add(row, 'td', place.line ? `line ${place.line}` : '', 'faint');
  }
}

function drawSource(places, here) {
  const pane = byId('source');
  const scrolled = pane.scrollTop;
  pane.replaceChildren();
  const table = add(pane, 'table');
  const everyPlace = trace.start.concat(trace.steps.flatMap((step) => step.arrivals));
  for (const file of new Set(everyPlace.filter((place) => place.line).map((place) => place.file))) {
    add(add(table, 'tr'), 'th', file.split('/').pop()).colSpan = 3;
    page.files[file].forEach((text, index) => {
      const isHere = (place) => place.file === file && place.line === index + 1;
      const row = add(table, 'tr', '', here && isHere(here) ? 'here' : '');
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
  const rows = stepRows();
  rows.forEach((row, index) => {
    row.classList.toggle('current', index === taken - 1);
    row.classList.toggle('future', index >= taken);
  });
  centre(byId('schedule'), rows[Math.max(taken - 1, 0)]);
  byId('timeline').style.setProperty('--taken', `${100 * taken / Math.max(trace.steps.length, 1)}%`);
  const inLoop = trace.loop_from !== null && taken > trace.loop_from;
  byId('position').textContent = `Step ${taken} of ${trace.steps.length}${inLoop ? ', in the loop' : ''}.`;
  drawVariables(values, last?.changes ?? {});
  drawPlaces(places);
  drawSource(places, taken === trace.steps.length ? trace.fault : last);
}

// The address follows, so that it can be copied as a link to this step.
function go(count) {
  show(count);
  history.replaceState(null, '', anchorOf(taken));
}

function choose(index, step = Infinity) {
  if (trace !== page.traces[index]) {
    trace = page.traces[index];
    byId('choice').value = index;
    for (const [id, sentences] of [['summary', [trace.summary]], ['details', trace.details]]) {
      byId(id).replaceChildren();
      sentences.forEach((sentence) => addSentence(byId(id), sentence));
    }
    drawTimeline();
    drawSchedule();
  }
  show(step);
}

function followAddress() {
  const [, number, step] = location.hash.match(/^#trace-(\d+)(?:-step-(\d+))?$/) ?? [];
  if (!page.traces[number - 1]) return;
  choose(number - 1, Number(step ?? Infinity));
  scrollTo(0, 0);
}

const moves = {
  first: () => go(0),
  back: () => go(taken - 1),
  forward: () => go(taken === trace.steps.length && trace.loop_from !== null ? trace.loop_from + 1 : taken + 1),
  last: () => go(trace.steps.length),
};
const keys = { Home: 'first', ArrowLeft: 'back', ArrowUp: 'back', ArrowRight: 'forward', ArrowDown: 'forward', End: 'last' };

if (page.traces.length > 0) {
  byId('viewer').hidden = false;
  page.traces.forEach((one, index) => { add(byId('choice'), 'option', one.title).value = index; });
  byId('choice').onchange = (event) => { choose(Number(event.target.value)); go(taken); event.target.blur(); };
  for (const [id, move] of Object.entries(moves)) byId(id).onclick = move;
  document.addEventListener('keydown', (event) => {
    if (!keys[event.key] || event.altKey || event.ctrlKey || event.metaKey || event.target === byId('choice')) return;
    event.preventDefault();
    moves[keys[event.key]]();
  });
  addEventListener('hashchange', followAddress);
  addEventListener('resize', drawArrows);
  // A link to the present address changes nothing by itself.
  document.addEventListener('click', (event) => event.target.hash === location.hash && followAddress());
  const first = [(one) => one.urgent, (one) => one.counterexample].map((test) => page.traces.findIndex(test));
  choose(first.find((index) => index >= 0) ?? 0);
  followAddress();
}
