import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { pathToRead } from '../text/disk-names.js';

/** At most `length` bytes, to tell a file's kind by; undefined unless it is a regular file that can be read. */
export function fileStart(path: string, length: number): Buffer | undefined {
  let fd: number | undefined;
  try {
    const file = pathToRead(path);
    if (!statSync(file).isFile()) return undefined;
    fd = openSync(file, 'r');
    const start = Buffer.alloc(length);
    return start.subarray(0, readSync(fd, start));
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
