import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Program } from '../debug/program.js';
import type { SourceLine } from '../firmware/firmware.js';
import { InputError } from '../support/input-error.js';
import { pathToRead } from '../text/disk-names.js';
import { DISK } from '../text/file-store.js';
import { readTextFile } from '../text/text-file.js';
import { wholeNumber } from './client.js';
import type { Client } from './client.js';
import type { Debuggee, FileView } from './debuggee.js';

interface Entry {
  readonly file: string;
  readonly source: DebugProtocol.Source;
  /** Its lines of code, in address order. */
  readonly lines: SourceLine[];
}

/** A drive letter, or a network share. */
const WINDOWS_PATH = /^(?:[a-z]:|\\\\|\/\/)/i;

/** The two ends may run different systems, so a path's own shape says how to compare it. */
export function comparablePath(path: string): string {
  return WINDOWS_PATH.test(path) ? path.replaceAll('\\', '/').toLowerCase() : path;
}

/** `folders` leads from the server's folders to the client's. It never touches the disk. */
export function mappedView(folders: Readonly<Record<string, string>>): FileView {
  const trimmed = (folder: string): string => folder.replace(/[\\/]+$/, '');
  const longestFirst = Object.entries(folders).sort(([a], [b]) => b.length - a.length);
  const clientPath = (file: string): string | undefined => {
    const match = longestFirst.find(([ours]) =>
      comparablePath(file).startsWith(`${comparablePath(trimmed(ours))}/`),
    );
    if (!match) return undefined;
    const [ours, theirs] = match.map(trimmed);
    return theirs + file.slice(ours.length).replace(/[\\/]/g, WINDOWS_PATH.test(theirs) ? '\\' : '/');
  };
  return { clientPath, canonical: comparablePath };
}

const MOST_REMEMBERED_LINES = 16_384;

function isGenerated(file: string): boolean {
  return file.endsWith('.disasm');
}

/** Tells a client's sources apart. Each version of the generated listing is one of its own. */
export function sourceKey({ path, sourceReference = 0 }: DebugProtocol.Source): string {
  const isVersion = sourceReference > 0 && (path === undefined || isGenerated(path));
  return isVersion ? String(sourceReference) : comparablePath(String(path));
}

/** The files of the present program's line table. No other file can be named or read through it. */
export class Sources {
  debuggee: Debuggee | undefined;
  private table: { readonly program: Program; readonly entries: ReadonlyMap<string, Entry> } | undefined;
  /** A breakpoint in a generated listing is at an address, whatever line a later listing gives that. */
  private readonly remembered = new Map<string, number[]>();

  constructor(private readonly client: Client) {}

  get all(): DebugProtocol.Source[] {
    return [...this.entries.values()].map(({ source }) => source);
  }

  /** As the client counts lines. Both are undefined where the code has no source. */
  placeOf(address: number): { source?: DebugProtocol.Source; line?: number } {
    const line = this.debuggee?.target.program.lineAt(address);
    return line
      ? { source: this.entries.get(line.file)?.source, line: line.line - 1 + this.client.firstLine }
      : {};
  }

  /** The code of the first line from `line` on that has any. An included file may have it in several places. */
  codeFrom(source: DebugProtocol.Source, line: number): number[] {
    const key = `${sourceKey(source)}:${line}`;
    const { sourceReference = 0 } = source;
    const known = this.remembered.get(key);
    if (known) return known;
    const entry = this.find(source);
    const isVersion = sourceReference > 0 && isGenerated(entry.file);
    if (isVersion && entry.source.sourceReference !== sourceReference)
      throw new InputError('this listing is out of date; open the new one from the call stack');
    const wanted = wholeNumber('line', line, 0, Number.MAX_SAFE_INTEGER) + 1 - this.client.firstLine;
    const later = entry.lines.filter((each) => each.line >= wanted);
    if (later.length === 0) throw new InputError('there is no code on this line or after it');
    const first = later.reduce((least, each) => Math.min(least, each.line), Infinity);
    const addresses = later.filter((each) => each.line === first).map(({ address }) => address);
    if (isVersion && this.remembered.size < MOST_REMEMBERED_LINES) this.remembered.set(key, addresses);
    return addresses;
  }

  /** Some code of this file, at or near the line, from which its module's names are seen. */
  codeNear(source: DebugProtocol.Source, line: number): number | undefined {
    const lines = this.search(source)?.lines ?? [];
    return (lines.find((each) => each.line >= line) ?? lines.at(-1))?.address;
  }

  text(source: DebugProtocol.Source): string {
    return this.textOf(this.find(source).file);
  }

  private get entries(): ReadonlyMap<string, Entry> {
    const program = this.debuggee?.target.program;
    if (!program) return new Map();
    if (this.table?.program === program) return this.table.entries;
    const entries = new Map<string, Entry>();
    for (const line of program.firmware.lines) {
      const { file } = line;
      const entry = entries.get(file) ?? { file, source: this.describe(file), lines: [] };
      entries.set(file, entry);
      if (line.code) entry.lines.push(line);
    }
    return (this.table = { program, entries }).entries;
  }

  /** `readTextFile` would make the listing an input, which could not be written again. */
  private textOf(file: string): string {
    if (isGenerated(file) && DISK.isFile(file)) return readFileSync(pathToRead(file), 'utf8');
    return readTextFile(file, { encoding: this.debuggee?.session?.reading.encoding });
  }

  private search({ path = '', sourceReference = 0 }: DebugProtocol.Source): Entry | undefined {
    const canonical = this.debuggee?.view.canonical ?? String;
    const entries = [...this.entries.values()];
    return (
      entries.find(({ source }) => source.sourceReference === sourceReference) ??
      entries.find(({ source }) => canonical(source.path ?? '') === canonical(path))
    );
  }

  private find(source: DebugProtocol.Source): Entry {
    const entry = this.search(source);
    if (entry) return entry;
    throw new InputError('the firmware has no code from this file');
  }

  private describe(file: string): DebugProtocol.Source {
    const name = basename(file);
    const path = isGenerated(file) ? undefined : this.debuggee?.view.clientPath(file);
    if (path !== undefined) return { name, path };
    // Editors cache text by its reference, so that must differ just when the text does.
    const hash = createHash('sha256').update(file);
    try {
      hash.update(this.textOf(file));
    } catch (error) {
      // The client is told when it asks for the text.
      if (!(error instanceof InputError)) throw error;
    }
    return { name, path: file, sourceReference: hash.digest().readUInt32LE() >>> 1 || 1 };
  }
}
