/** What drafts are called. A name tells its writer, so that those of a killed process can be cleared away. */
import { readdirSync, readlinkSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { errorCode } from '../support/file-error.js';
import { quietly } from '../support/quietly.js';
import { pathToRead, pathToWrite } from '../text/disk-names.js';
import type { DiskPath } from '../text/disk-names.js';

const DRAFT_NAME = /^\.mcs96-(\w+)-(\d+)-\w*\.tmp$/;

let ownHost: string | undefined;

/** A process number means something only on one computer, and in one container. */
function host(): string {
  if (ownHost !== undefined) return ownHost;
  let text = hostname();
  quietly(() => (text += readlinkSync('/proc/self/ns/pid')));
  const hash = Buffer.from(text).reduce((sum, byte) => (Math.imul(sum, 257) + byte) >>> 0, 0);
  return (ownHost = hash.toString(36));
}

function hasEnded(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return errorCode(error) === 'ESRCH';
  }
}

export function draftName(folder: string): DiskPath {
  const name = `.mcs96-${host()}-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
  return pathToWrite(join(folder, name));
}

/** The draft of a recording is hidden, and may be gigabytes long. */
export function removeAbandonedDrafts(folder: string): void {
  quietly(() => {
    for (const name of readdirSync(pathToRead(folder))) {
      const match = DRAFT_NAME.exec(name);
      if (match?.[1] === host() && hasEnded(Number(match[2])))
        quietly(() => rmSync(pathToWrite(join(folder, name))));
    }
  });
}
