/**
 * Paths are readable text everywhere, also where a name on the disk is in a code page. They are turned into the disk's
 * bytes here, just before the system is asked. A `Raw` has the character of each byte's number.
 */
import { isUtf8 } from 'node:buffer';
import { lstatSync, readdirSync, realpathSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { quietly } from '../support/quietly.js';
import { nameReadings } from './name-readings.js';

type Raw = string;
export type DiskPath = string | Buffer;

/** What Node puts for bytes that are not UTF-8. */
export const LOST_BYTE = '\ufffd';
const BEYOND_ASCII = /[^\0-\x7f]/;

/** For each real folder, the readable names that have come to stand for raw ones. */
const aliases = new Map<Raw, Map<string, Raw>>();

const bytesOf = (raw: Raw): Buffer => Buffer.from(raw, 'latin1');
const rawOf = (text: DiskPath): Raw => Buffer.from(text).toString('latin1');

/** `folder` is empty or ends in a slash, here and below. */
function aliasesIn(folder: Raw): Map<string, Raw> {
  let key = folder;
  quietly(() => (key = realpathSync.native(bytesOf(`${folder}.`), 'latin1')));
  const known = aliases.get(key) ?? new Map<string, Raw>();
  aliases.set(key, known);
  return known;
}

function entriesOf(folder: Raw): Raw[] {
  let names: Raw[] = [];
  quietly(() => (names = readdirSync(bytesOf(`${folder}.`), 'latin1')));
  return names;
}

function exists(path: Raw): boolean {
  return quietly(() => lstatSync(bytesOf(path)));
}

/** The entry that is there under this name, or under a raw name that reads so. */
function search(folder: Raw, name: string): Raw {
  const known = aliasesIn(folder);
  const alias = known.get(name);
  if (alias !== undefined && exists(folder + alias)) return alias;
  const own = rawOf(name);
  const found = exists(folder + own) ? own : nameReadings(entriesOf(folder)).get(name);
  if (found === own) known.delete(name);
  else if (found !== undefined) known.set(name, found);
  return found ?? alias ?? own;
}

function recall(folder: Raw, name: string): Raw {
  return aliasesIn(folder).get(name) ?? rawOf(name);
}

function locate(path: string, findLast: typeof search): DiskPath {
  if (process.platform === 'win32' || !BEYOND_ASCII.test(path)) return path;
  const raw = path.split('/').reduce((above, name, index, { length }) => {
    const folder = index === 0 ? '' : `${above}/`;
    const find = index === length - 1 ? findLast : search;
    return folder + (BEYOND_ASCII.test(name) ? find(folder, name) : name);
  }, '');
  return raw === rawOf(path) ? path : bytesOf(raw);
}

/** For a file that is looked for. It is the same string unless some name on the way is in a code page. */
export function pathToRead(path: string): DiskPath {
  return locate(path, search);
}

/** For a file that may be replaced. A raw name counts only if it was given or read, since a reading may be chance. */
export function pathToWrite(path: string): DiskPath {
  return locate(path, recall);
}

/** With every reading of a name in a code page. None if the folder cannot be listed. */
export function namesIn(folder: string): string[] {
  const entries = entriesOf(`${rawOf(pathToRead(folder))}/`);
  const unicode = entries.map(bytesOf).filter((bytes) => isUtf8(bytes));
  return [...unicode.map(String), ...nameReadings(entries).keys()];
}

function aliasFor(folder: Raw, raw: Raw): string {
  const known = aliasesIn(folder);
  const earlier = [...known].find(([, each]) => each === raw);
  if (earlier) return earlier[0];
  // The names around it help to tell the code page.
  const readings = [...nameReadings([...entriesOf(folder), raw])];
  const reading = readings.find(([, each]) => each === raw)?.[0] ?? raw;
  let name = reading;
  for (let count = 2; known.has(name) || exists(folder + rawOf(name)); count++)
    name = reading.replace(/(\.\w+)?$/, ` (${count})$&`);
  known.set(name, raw);
  return name;
}

/** Text that leads to these very bytes from now on. */
export function readablePath(path: Buffer): string {
  if (isUtf8(path)) return path.toString();
  let folder: Raw = '';
  const names = rawOf(path)
    .split('/')
    .map((raw) => {
      const name = isUtf8(bytesOf(raw)) ? bytesOf(raw).toString() : aliasFor(folder, raw);
      folder += `${raw}/`;
      return name;
    });
  return names.join('/');
}

/** With its links followed. Throws unless it exists. */
export function realPath(path: DiskPath): string {
  return readablePath(realpathSync.native(path, 'buffer'));
}

/** Like `resolve`, also where the current folder's name is in a code page. */
export function absolutePath(path: string): string {
  return !isAbsolute(path) && process.cwd().includes(LOST_BYTE)
    ? resolve(realPath('.'), path)
    : resolve(path);
}
