/** Every file that the program writes goes through here: it appears whole or not at all, and replaces no input. */
import { closeSync, constants, fstatSync, openSync, writeFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { dirname } from 'node:path';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, fileError } from '../support/file-error.js';
import type { Log } from '../support/log.js';
import { pathToWrite } from '../text/disk-names.js';
import { Draft } from './draft.js';
import { removeAbandonedDrafts } from './draft-names.js';
import type { Sink, Watcher } from './outlet.js';
import {
  STANDARD_OUTPUT,
  checkOutputs,
  finalPath,
  isNamedPipe,
  isStandardOutput,
  isStream,
} from './output-paths.js';

export { STANDARD_OUTPUT };

type Content = string | Uint8Array;
export type Output = readonly [path: string, content: Content];
/** When a file makes sense: a log at any length, a series once it has its header, a report only at its end. */
export type FileKind = 'log' | 'series' | 'report';

const READER_POLL_MS = 50;
/** What readers of the outputs get, once the process has been told to stop. */
export const HURRIED_MS = 1000;

export function writeTo(stream: Writable, bytes: Uint8Array): Promise<void> {
  return new Promise((resolve, reject) =>
    stream.write(bytes, (error) => (error ? reject(error) : resolve())),
  );
}

/** Node's own stream does not notice when a file takes only a part of a write. */
function printsToFile(): boolean {
  const stats = fstatSync(process.stdout.fd);
  return stats.isFile() || (stats.isCharacterDevice() && !process.stdout.isTTY);
}

function writing<T>(path: string, act: () => T): T {
  try {
    return act();
  } catch (error) {
    throw fileError('write', path === STANDARD_OUTPUT ? 'standard output' : path, error);
  }
}

function writeStream(path: string, content: Content): void {
  if (!isStandardOutput(path)) writeFileSync(pathToWrite(path), content, { flag: 'a' });
  else if (printsToFile()) writeFileSync(process.stdout.fd, content);
  else process.stdout.write(content);
}

/** Only for a file that the user has asked to have written back, such as a part's memory: it may be an input. */
export function replaceFiles(files: readonly Output[]): void {
  const drafts = new Map<string, Draft>();
  try {
    for (const [path, content] of files) {
      writing(path, () => {
        if (isStream(path)) writeStream(path, content);
        else drafts.set(path, new Draft(path)).get(path)?.write(content);
      });
    }
    for (const [path, draft] of drafts) writing(path, () => draft.commit());
  } finally {
    for (const draft of drafts.values()) draft.discard();
  }
}

/** Outputs that belong together: no file changes unless all could be written. `-` is standard output. */
export function writeOutputs(files: readonly Output[]): void {
  checkOutputs(files.map(([path]) => path));
  replaceFiles(files);
}

export function writeOutput(path: string, content: Content): void {
  writeOutputs([[path, content]]);
}

/** A blocking write to a pipe would keep signals and the debugger from being answered. */
function pipeSink(path: string, log: Log): Sink {
  let pipe: Socket | undefined;
  let closed = false;
  const connect = async (): Promise<void> => {
    for (let attempt = 0; !pipe && !closed; attempt++) {
      try {
        const fd = openSync(pathToWrite(path), constants.O_WRONLY | constants.O_NONBLOCK);
        // The callback of the write has the error.
        pipe = new Socket({ fd, readable: false }).on('error', () => undefined);
      } catch (error) {
        if (errorCode(error) !== 'ENXIO') throw error;
        if (attempt === 1) log.info(`waiting for a reader of ${path}`);
        await sleep(READER_POLL_MS);
      }
    }
  };
  return {
    name: path,
    begin: connect,
    write: (bytes) => connect().then(() => pipe && writeTo(pipe, bytes)),
    close: () => {
      closed = true;
      pipe?.destroy();
    },
  };
}

/** Like `writeOutputs`, in a process that handles signals: it gives up on a pipe's reader once `hurry` resolves. */
export async function sendOutputs(
  files: readonly Output[],
  log: Log,
  hurry: Promise<unknown>,
): Promise<void> {
  writeOutputs(files.filter(([path]) => !isNamedPipe(path)));
  for (const [path, content] of files.filter(([path]) => isNamedPipe(path))) {
    const sink = pipeSink(path, log);
    try {
      await Promise.race([
        sink.write(Buffer.from(content)),
        hurry.then(() => sleep(HURRIED_MS, 0, { ref: false })),
      ]);
    } catch (error) {
      throw fileError('write', path, error);
    } finally {
      await sink.close?.();
    }
  }
}

function deviceSink(path: string): Sink {
  const fd = openSync(pathToWrite(path), 'a');
  return { name: path, write: (bytes) => writeFileSync(fd, bytes), close: () => closeSync(fd) };
}

/** The exceptions to "whole or not at all": a debugging session has no end to wait for, and a live log is tailed. */
function growsInSight(kind: FileKind, watcher: Watcher, replaces: boolean): boolean {
  if (watcher === 'debugger') return kind !== 'report';
  return watcher === 'onlooker' && kind === 'log' && !replaces;
}

function draftSink(path: string, kind: FileKind): Sink {
  removeAbandonedDrafts(dirname(finalPath(path)));
  const draft = new Draft(path);
  let makesSense = kind === 'log';
  let isAwaited = false;
  const show = (): void => {
    if (!isAwaited || !makesSense) return;
    isAwaited = false;
    draft.reveal();
  };
  return {
    name: path,
    // Recorders hand over whole lines, and a file that is in sight must end with one.
    chunkSize: Infinity,
    begin: (watcher) => {
      isAwaited = growsInSight(kind, watcher, draft.replaces);
      show();
    },
    write: (bytes) => {
      draft.write(bytes);
      makesSense = true;
      show();
    },
    close: () => draft.commit(),
    discard: () => draft.discard(),
  };
}

function fileSink(path: string, kind: FileKind, log: Log): Sink {
  checkOutputs([path]);
  if (isStandardOutput(path)) {
    const write: Sink['write'] = printsToFile()
      ? (bytes) => writeFileSync(process.stdout.fd, bytes)
      : (bytes) => writeTo(process.stdout, bytes);
    return { name: 'standard output', write };
  }
  if (isNamedPipe(path)) return pipeSink(path, log);
  return writing(path, () => (isStream(path) ? deviceSink(path) : draftSink(path, kind)));
}

/** For content that comes over time: a file, a named pipe, a device or, for `-`, standard output. */
export function openFileSink(path: string, kind: FileKind, log: Log): Promise<Sink> {
  return new Promise((resolve) => resolve(fileSink(path, kind, log)));
}
