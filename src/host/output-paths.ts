/** Where an output's path leads, and whether it may be written. */
import { accessSync, constants, fstatSync, lstatSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import type { BigIntStats } from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { fileError } from '../support/file-error.js';
import { InputError } from '../support/input-error.js';
import { inputFiles } from '../support/inputs.js';
import { pathToRead, pathToWrite, readablePath, realPath } from '../text/disk-names.js';

export const STANDARD_OUTPUT = '-';

/** These name a file that is open already, so it must not be swapped for another. */
const OPEN_FILE = /^\/(dev\/(fd\/|std)|proc\/)/;

function look(file: string | number): BigIntStats | undefined {
  try {
    return typeof file === 'number'
      ? fstatSync(file, { bigint: true })
      : statSync(pathToWrite(file), { bigint: true });
  } catch {
    return undefined;
  }
}

/** The same for every way to one file; undefined for a device or a pipe, which many may share. */
function identity(file: string | number): string | undefined {
  const stats = look(file);
  return stats?.isFile() === true ? `${stats.dev}:${stats.ino}` : undefined;
}

/** The file that a path means once its links are followed, even if it does not exist yet. */
export function finalPath(path: string): string {
  const file = pathToWrite(path);
  // This throws for a circle of links.
  if (statSync(file, { throwIfNoEntry: false })) return realPath(file);
  const folder = realpathSync.native(pathToRead(dirname(path)), 'buffer');
  if (!lstatSync(file, { throwIfNoEntry: false })) return join(readablePath(folder), basename(path));
  const next = readlinkSync(file, 'buffer');
  const above = isAbsolute(next.toString()) ? [] : [folder, Buffer.from(sep)];
  return finalPath(readablePath(Buffer.concat([...above, next])));
}

export function isStandardOutput(path: string): boolean {
  return path === STANDARD_OUTPUT || (identity(path) ?? '') === identity(process.stdout.fd);
}

/** A pipe, a device or one of the process's own streams: it takes bytes as they come, and has no old content. */
export function isStream(path: string): boolean {
  return isStandardOutput(path) || OPEN_FILE.test(path) || look(path)?.isFile() === false;
}

export function isNamedPipe(path: string): boolean {
  return process.platform !== 'win32' && look(path)?.isFIFO() === true;
}

function writableIdentity(path: string): string | undefined {
  if (path === STANDARD_OUTPUT) return identity(process.stdout.fd) ?? path;
  try {
    const stats = statSync(pathToWrite(path), { throwIfNoEntry: false });
    if (/(^|[\\/])$/.test(path) || stats?.isDirectory() === true) throw new Error('it is a folder');
    accessSync(stats ? pathToWrite(path) : pathToRead(dirname(finalPath(path))), constants.W_OK);
    return stats ? identity(path) : finalPath(path);
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/**
 * Refuses an output that cannot be written, is named twice, or is an input: standard input, a file that has
 * been read, or one of `others`. A command asks this of all its outputs before it writes the first.
 */
export function checkOutputs(outputs: readonly string[], others: Iterable<string> = []): void {
  const read = new Set([0, ...inputFiles, ...others].map(identity));
  const written = new Set<string>();
  for (const path of outputs) {
    const file = writableIdentity(path);
    if (file === undefined) continue;
    const name = path === STANDARD_OUTPUT ? 'standard output' : path;
    if (read.has(file)) throw new InputError(`${name} is an input; choose another name for the output`);
    if (written.has(file)) throw new InputError(`two outputs cannot both go to ${name}`);
    written.add(file);
  }
}
