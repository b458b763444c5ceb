/** What the scope can follow: any number of the expression language, and the chip's handlers and PTS channels. */
import type { Debugger } from '../../debug/debugger.js';
import { numeric, sensesOf } from '../../debug/values/item.js';
import type { NumberItem, Sense } from '../../debug/values/item.js';
import { parseValue } from '../../debug/values/value.js';
import type { Peaks } from '../../parts/drive/peaks.js';
import type { Part } from '../../parts/part.js';
import { InputError } from '../../support/input-error.js';
import type { Unsubscribe } from '../../support/signal.js';
import type { Completion } from '../protocol.js';

/** Hears from a probe, in the middle of a step. */
export interface Hearer {
  /** Memory is about to be written. */
  readonly writing: () => void;
  /** The value may change in this state. */
  readonly changing: () => void;
  /** It may have changed. */
  readonly changed: () => void;
  readonly put: (state: number, value: number) => void;
}

export interface Probe {
  readonly unit?: string;
  readonly digital: boolean;
  /** It changes between its notices too: `smoothly`, so that its peaks are at them, or `anyhow`. */
  readonly moves?: 'smoothly' | 'anyhow';
  /** Throws an InputError while there is no value, as for a division by zero. */
  readonly read: () => number;
  /** For a value whose part keeps its peaks, which are then fetched with each sample. */
  readonly peak?: { readonly peaks: Peaks; readonly index: number };
  listen(hearer: Hearer): Unsubscribe[];
}

/** Only for the bare value: an expression's peaks may lie elsewhere. */
function peakProbe({ parts }: Debugger, { path = '', unit, read }: NumberItem): Probe | undefined {
  const [part, name] = path.split('.');
  const peaks = (parts.find(part)?.made as { peaks?: Peaks } | undefined)?.peaks;
  const index = parts.find(part)?.typeName === 'drive' ? (peaks?.names.indexOf(name) ?? -1) : -1;
  if (!peaks || index < 0) return undefined;
  const listen = (): Unsubscribe[] => [peaks.watch(index)];
  return { unit, digital: false, moves: 'smoothly', read, peak: { peaks, index }, listen };
}

function valueProbe(target: Debugger, text: string): Probe {
  const item = numeric(parseValue(target, text));
  if (item.count !== undefined)
    throw new InputError(`${text} is an array; trace an element, such as ${text}[0]`);
  const kept = peakProbe(target, item);
  if (kept) return kept;
  const senses = sensesOf(item);
  const [first] = senses;
  const isPin =
    senses.length === 1 && typeof first === 'object' && 'pin' in first && item.writeText !== undefined;
  const bendsOf = (sense: Sense): Part['changed'] =>
    typeof sense === 'object' && 'part' in sense && senses.includes('moves')
      ? sense.part.made.changed
      : undefined;
  let moves: Probe['moves'];
  if (senses.includes('moves')) moves = senses.some(bendsOf) ? 'smoothly' : 'anyhow';
  if (senses.includes('anything')) moves = 'anyhow';
  const listen = (sense: Sense, { writing, changing, changed }: Hearer): Unsubscribe[] => {
    if (typeof sense === 'string') return [];
    if ('pin' in sense) return [sense.pin.changed.subscribe(changed)];
    if ('part' in sense) return [bendsOf(sense)?.subscribe(changed) ?? sense.part.listen(changing)];
    return [target.triggers.watchers.watch({ ...sense.range, kind: 'write' }, writing)];
  };
  return {
    unit: item.unit,
    digital: isPin || item.bits === 1,
    moves,
    read: item.read,
    listen: (hearer) => senses.flatMap((sense) => listen(sense, hearer)),
  };
}

/** 1 from a handler's entry to its return. */
function handlerProbe({ machine, callStack }: Debugger, source: string): Probe {
  const number = machine.variant.interrupts.indexOf(source);
  /** The depth of the call stack beneath the outermost entry, while there is one. */
  let beneath = -1;
  const find = (): void => {
    const index = callStack.calls().findIndex(({ interrupt }) => interrupt === number);
    beneath = index < 0 ? -1 : callStack.forgotten + index;
  };
  const listen = ({ changed }: Hearer): Unsubscribe[] => {
    find();
    return [
      machine.restored.subscribe(find),
      machine.reporter.events.subscribe((event) => {
        if (event.kind !== 'interrupt' || event.source !== source || beneath >= 0) return;
        beneath = callStack.depth;
        changed();
      }),
      callStack.unwound.subscribe(() => {
        if (beneath < 0 || callStack.depth > beneath) return;
        beneath = -1;
        changed();
      }),
    ];
  };
  return { digital: true, read: () => Number(beneath >= 0), listen };
}

/** 1 during each cycle. A cycle is one step, so the chip never halts in one. */
function ptsProbe({ machine }: Debugger, source: string): Probe {
  const listen = ({ put }: Hearer): Unsubscribe[] => [
    machine.reporter.events.subscribe((event) => {
      if (event.kind !== 'pts' || event.source !== source) return;
      put(machine.pts.lastBegan, 1);
      put(machine.now, 0);
    }),
  ];
  return { digital: true, read: () => 0, listen };
}

/** They are named as in a VCD file. */
export function activities(target: Debugger): (Completion & { readonly probe: () => Probe })[] {
  const sources = target.machine.variant.interrupts.filter(Boolean);
  return [
    ...sources.map((source) => ({
      name: `INT_${source}`,
      about: `1 while the handler of ${source} runs`,
      probe: () => handlerProbe(target, source),
    })),
    ...sources
      .filter((source) => source !== 'NMI')
      .map((source) => ({
        name: `PTS_${source}`,
        about: `1 during a PTS cycle of ${source}`,
        probe: () => ptsProbe(target, source),
      })),
  ];
}

/** The firmware's own names come first, and a leading `$` passes them by. */
export function probeFor(target: Debugger, text: string): Probe {
  const wanted = text.trim().replace(/^\$/, '').toUpperCase();
  const activity = activities(target).find(({ name }) => name === wanted);
  return activity && !target.program.find(text.trim()) ? activity.probe() : valueProbe(target, text);
}
