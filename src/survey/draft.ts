/** Writes a board file to start from. One that was given is kept, with its comments, and added to. */
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import { Scalar, YAMLMap, YAMLSeq, isMap, isScalar, isSeq, parseDocument, visit } from 'yaml';
import type { Document } from 'yaml';
import type { BoardSettings } from '../board/settings.js';
import { expandChannel } from '../chip/pins/values.js';
import { hex } from '../support/numbers.js';
import { absolutePath } from '../text/disk-names.js';
import { draftEntries } from './draft-entries.js';
import type { Entry, Keys } from './draft-entries.js';
import { endingLines } from './ending-text.js';
import type { Survey } from './survey.js';

export interface DraftOptions {
  /** Where it will be saved. */
  readonly path: string;
  readonly board?: { readonly path: string; readonly text: string };
  /** The settings that flags gave. */
  readonly flags: BoardSettings;
}

const PATH_KEYS = ['file', 'module', 'patch', 'vcd', 'csv', 'trace', 'coverage'];
const HEADING = 'Drafted by mcs96 survey. What it added is a guess from one run: check it against the board.';

function comment(text: string): string | undefined {
  return text === '' ? undefined : text.replace(/^(?=.)/gm, ' ');
}

function noted(text: string, why: string): Scalar {
  return Object.assign(new Scalar(text), { commentBefore: comment(why) });
}

function flowMap(keys: Keys): YAMLMap {
  const map = Object.assign(new YAMLMap(), { flow: true });
  for (const [key, value] of Object.entries(keys)) if (value !== undefined) map.set(key, String(value));
  return map;
}

class Draft {
  readonly notes: string[] = [];
  readonly document: Document;
  private readonly top: YAMLMap;

  constructor(
    private readonly survey: Survey,
    text: string,
  ) {
    this.document = parseDocument(text, { schema: 'failsafe' });
    this.top = isMap(this.document.contents) ? this.document.contents : new YAMLMap();
    this.top.flow = false;
    this.document.contents = this.top;
  }

  /** `why` goes with a key that is new. */
  set(key: string, value: string | number | undefined, why: string = ''): void {
    if (value !== undefined) this.top.set(this.top.has(key) ? key : noted(key, why), String(value));
  }

  /** A pin that is set already keeps its level, unless `overrides`. */
  setLevel(section: 'pins' | 'analog', name: string, value: string, why: string, overrides: boolean): void {
    const pinOf = (key: unknown): unknown =>
      this.survey.target.machine.pins.find(expandChannel(String(key))) ?? String(key);
    const maps = ['pins', 'analog'].map((each) => this.top.get(each)).filter((each) => isMap(each));
    const taken = maps.some(({ items }) => items.some(({ key }) => pinOf(key) === pinOf(name)));
    if (taken && !overrides) {
      if (why !== '') this.notes.push(`${why}; ${name} is set otherwise below.`);
      return;
    }
    for (const map of maps) map.items = map.items.filter(({ key }) => pinOf(key) !== pinOf(name));
    this.section(section, isMap, new YAMLMap()).set(noted(name, why), value);
  }

  add(entry: Entry): void {
    const { why } = entry;
    if (entry.section === 'notes') this.notes.push(why);
    else if (entry.section === 'regions') {
      this.section('regions', isSeq, new YAMLSeq()).add(
        Object.assign(flowMap(entry.value), { commentBefore: comment(why) }),
      );
    } else if (entry.section === 'parts') {
      const parts = this.section('parts', isMap, new YAMLMap());
      let { name } = entry;
      for (
        let count = 2;
        parts.items.some(({ key }) => String(key).toUpperCase() === name.toUpperCase());
        count++
      )
        name = `${entry.name}${count}`;
      parts.set(noted(name, why), flowMap(entry.value));
    } else this.setLevel(entry.section, entry.name, entry.value, why, false);
  }

  /** Paths count from the board file's folder. */
  move(from: string, to: string): void {
    visit(this.document, {
      Pair(_, { key, value }) {
        if (!PATH_KEYS.includes(String(key))) return;
        for (const node of isSeq(value) ? value.items : [value]) {
          if (!isScalar(node) || ['', '-'].includes(String(node.value)) || isAbsolute(String(node.value)))
            continue;
          node.value = pathFrom(to, resolve(absolutePath(from), String(node.value)));
        }
      },
    });
  }

  private section<Node extends YAMLMap | YAMLSeq>(
    key: string,
    is: (node: unknown) => node is Node,
    empty: Node,
  ): Node {
    const found = this.top.get(key);
    if (is(found)) {
      found.flow = false;
      return found;
    }
    this.top.delete(key);
    this.top.set(Object.assign(new Scalar(key), { spaceBefore: true }), empty);
    return empty;
  }
}

function pathFrom(folder: string, path: string): string {
  const way = relative(folder, path).replaceAll('\\', '/');
  return isAbsolute(way) || way.startsWith('../') ? way : `./${way}`;
}

export function draftText(survey: Survey, { path, board, flags }: DraftOptions): string {
  const { target, settings, chip, external } = survey;
  // An earlier draft's findings are out of date.
  const text = board?.text.replace(new RegExp(`^# ${HEADING}\\n(#.*\\n)*\\n?`), '');
  const draft = new Draft(survey, text ?? 'version: 1\n');
  const folder = dirname(absolutePath(path));
  if (board && dirname(absolutePath(board.path)) !== folder) draft.move(dirname(board.path), folder);

  draft.set('chip', target.machine.variant.id, chip ? `A guess, since ${chip.because}` : '');
  const clock =
    flags.clock ?? (settings.clock === undefined ? 2 * target.machine.statesPerSecond : undefined);
  draft.set(
    'clock',
    clock && `${clock / 1e6}MHz`,
    flags.clock ? '' : 'A dump cannot tell this: read it off the crystal',
  );
  draft.set('base', flags.base === undefined ? undefined : hex(flags.base));
  for (const key of ['bank', 'entry', 'encoding', 'vref'] as const) draft.set(key, flags[key]);
  if (flags.patch)
    draft.document.set(
      'patch',
      flags.patch.map((file) => pathFrom(folder, file)),
    );
  if (external !== undefined)
    draft.set('ea', 0, `The firmware seems to be in an external EPROM, since ${external}`);
  for (const [name, level] of Object.entries(flags.pins ?? {})) {
    if (/^EA#?$/i.test(name) && draft.document.has('ea')) draft.set('ea', level);
    else draft.setLevel('pins', name, String(level), '', true);
  }
  for (const [name, volts] of Object.entries(flags.analog ?? {}))
    draft.setLevel('analog', name, String(volts), '', true);
  for (const entry of draftEntries(survey)) draft.add(entry);

  const heading = [
    HEADING,
    '',
    ...endingLines(survey),
    ...(draft.notes.length > 0 ? ['', ...draft.notes] : []),
  ];
  return `${heading.join('\n').replace(/^/gm, '# ').replace(/ +$/gm, '')}\n\n${draft.document.toString({ lineWidth: 0 })}`;
}
