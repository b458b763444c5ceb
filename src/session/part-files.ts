/** Writes back the memories that a board file marks `save: true`. The file may be a user's only copy. */
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { replaceFiles, writeOutput } from '../host/file-sink.js';
import { finalPath } from '../host/output-paths.js';
import type { ContentsFile } from '../parts/contents.js';
import type { Parts } from '../parts/fitted.js';
import { fileError } from '../support/file-error.js';
import { InputError } from '../support/input-error.js';
import type { Log } from '../support/log.js';
import { pathToRead, pathToWrite } from '../text/disk-names.js';
import { DISK } from '../text/file-store.js';

function placeOf(path: string): string {
  try {
    return finalPath(path);
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/** `others` are the session's other inputs and outputs. */
export function checkSavedContents({ files }: Parts, others: readonly string[]): void {
  for (const file of files.filter(({ save }) => save)) {
    const rest = [...others, ...files.filter((other) => other !== file).map(({ path }) => path)];
    const place = placeOf(file.path);
    if (rest.some((path) => existsSync(pathToRead(dirname(path))) && placeOf(path) === place))
      throw new InputError(
        `${file.path} has "save: true" and another use too; give that part a file of its own`,
      );
  }
}

function isAsRead({ path, original }: ContentsFile): boolean {
  return existsSync(pathToWrite(path)) ? original?.equals(DISK.read(path)) === true : true;
}

function saveOne(file: ContentsFile, log: Log): void {
  const content = file.changed();
  if (content === undefined) return;
  if (isAsRead(file)) {
    replaceFiles([[file.path, content]]);
    log.info(`saved ${file.path}`);
    return;
  }
  let copy = 1;
  while (existsSync(pathToWrite(`${file.path}.${copy}`))) copy++;
  writeOutput(`${file.path}.${copy}`, content);
  log.warn(`${file.path} has changed since it was read, so the part's contents went to ${file.path}.${copy}`);
}

export function saveContents({ files }: Parts, log: Log, fail: (error: InputError) => void): void {
  for (const file of files) {
    try {
      saveOne(file, log);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      fail(error);
    }
  }
}
