// Chooses among the possible changes, by seed, and turns each into an edit.
import { findChanges } from './changes.js';

/** Picks from lists with a 32-bit linear congruential generator, using only its better, upper bits. */
export function seededPicker(seed) {
  let state = Math.imul(seed, 0x9e3779b9);
  return (items) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return items[Math.floor((state / 2 ** 32) * items.length)];
  };
}

/** The edit that a change makes. */
function toEdit({ kind, first, last, rewrite }, module) {
  const { file, text: old } = first.source;
  const [head, tail] = [old.slice(0, first.start), old.slice(last.end)];
  const original = old.slice(first.start, last.end);
  const replacement = rewrite(original);
  const lineWith = (middle) => head.slice(head.lastIndexOf('\n') + 1) + middle + /^.*/.exec(tail)[0];
  const [before, after] = [original, replacement].map(lineWith);
  return { file, line: first.line, module, kind, before, after, text: head + replacement + tail };
}

/**
 * Yields edits `{file, line, module, kind, before, after, text}`, taking the modules in turn.
 * `before` and `after` are the line, and `text` is the whole file. Each edit builds on those before it;
 * answer one with `next(false)` to have it taken back. No line returns to an earlier wording, since a revert
 * would flatter a cache; so a module with few lines drops out, and the sequence ends when all have.
 *
 * `sources` is `[{file, text}]` in reading order, `includes` has the text of each `include name (never edited),
 * and `modules` restricts the edits to the modules it names.
 */
export function* generateEdits({ sources, includes = {}, top, seed = 1, modules }) {
  const pick = seededPicker(seed);
  let found = findChanges(sources, includes, top);
  const isEditable = (module) => found.get(module)?.length > 0;
  const turns = modules ? [...modules] : [...found.keys()].filter(isEditable);
  const barren = turns.length > 0 ? turns.filter((module) => !isEditable(module)) : [top];
  if (barren.length > 0) throw new Error(`No live logic to edit in ${barren.join(', ')} under "${top}"`);

  const visits = new Map();
  const tried = new Set();
  const placeOf = ({ file, line }) => `${file}:${line}`;
  const visitsTo = (edit) => visits.get(placeOf(edit)) ?? 0;
  const wording = (edit, line) => `${placeOf(edit)}:${line.replace(/[()]/g, '')}`;

  while (turns.length > 0) {
    const module = turns.shift();
    const edits = (found.get(module) ?? []).map((each) => toEdit(each, module));
    const untried = edits.filter((edit) => !tried.has(wording(edit, edit.after)));
    if (untried.length === 0) continue;
    turns.push(module);

    // All of a module's lines get a turn before any has a second, and each kind is as likely as the others.
    const fewest = Math.min(...untried.map(visitsTo));
    const due = untried.filter((edit) => visitsTo(edit) === fewest);
    const kind = pick([...new Set(due.map((edit) => edit.kind))]);
    const edit = pick(due.filter((each) => each.kind === kind));
    visits.set(placeOf(edit), fewest + 1);
    tried.add(wording(edit, edit.before)).add(wording(edit, edit.after));

    if ((yield edit) === false) continue;
    sources = sources.map((source) => (source.file === edit.file ? { ...source, text: edit.text } : source));
    found = findChanges(sources, includes, top);
  }
}
