import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname } from 'node:path';
import { errorCode } from '../support/file-error.js';
import { quietly } from '../support/quietly.js';
import { pathToWrite } from '../text/disk-names.js';
import type { DiskPath } from '../text/disk-names.js';
import { draftName } from './draft-names.js';
import { finalPath } from './output-paths.js';

/** The file may be written, but its name cannot be given to another: a closed folder, or a mounted file. */
const FIXED_NAME = ['EACCES', 'EPERM', 'EROFS', 'EBUSY', 'EXDEV'];

const PRIVATE = 0o600;
const COPIED_BYTES = 1 << 20;

const unfinished = new Set<Draft>();

function discardAll(): void {
  for (const draft of unfinished) draft.discard();
}

/** Where the old file waits while the new one grows in its place: a name that its owner will find after a kill. */
function asideName(path: DiskPath): DiskPath {
  for (let count = 1; ; count++) {
    const name = Buffer.concat([Buffer.from(path), Buffer.from(`.mcs96-old${count === 1 ? '' : count}`)]);
    if (!fs.existsSync(name)) return name;
  }
}

/** Unlike `copyFile`, it keeps the file and its mode whatever happens. */
function copyInto(path: DiskPath, from: DiskPath): void {
  const chunk = Buffer.allocUnsafe(COPIED_BYTES);
  const source = fs.openSync(from, 'r');
  try {
    fs.truncateSync(path);
    for (let length; (length = fs.readSync(source, chunk)) > 0;)
      fs.appendFileSync(path, chunk.subarray(0, length));
  } finally {
    fs.closeSync(source);
  }
}

/** A file's next content. Until `commit`, the old content can come back whole. */
export class Draft {
  /** Whether there was a file before. */
  readonly replaces: boolean;
  private readonly path: DiskPath;
  private readonly fd: number;
  /** Where the new content is. */
  private at: DiskPath;
  /** Where the old file is, once it has left the path. */
  private aside: DiskPath | undefined;
  /** The old content of a file that cannot leave its path. */
  private old: Buffer | undefined;
  private isOverwritten: boolean = false;

  constructor(path: string) {
    const final = finalPath(path);
    this.path = pathToWrite(final);
    const stats = fs.statSync(this.path, { throwIfNoEntry: false });
    this.replaces = stats !== undefined;
    if (stats) fs.accessSync(this.path, fs.constants.W_OK);
    this.at = draftName(dirname(final));
    try {
      this.fd = fs.openSync(this.at, 'wx', stats?.mode);
      if (stats) {
        quietly(() => fs.fchownSync(this.fd, stats.uid, stats.gid));
        quietly(() => fs.fchmodSync(this.fd, stats.mode));
      }
    } catch (error) {
      this.holdOld(error);
      this.fd = this.openElsewhere();
    }
    if (unfinished.size === 0) process.on('exit', discardAll);
    unfinished.add(this);
  }

  write(content: string | Uint8Array): void {
    fs.writeFileSync(this.fd, content);
  }

  /** Shows the new content under the path while it grows. The old file waits beside it. */
  reveal(): void {
    if (this.at === this.path || this.aside !== undefined || this.old) return;
    if (this.replaces) {
      const aside = asideName(this.path);
      if (!quietly(() => fs.renameSync(this.path, aside))) return;
      this.aside = aside;
    }
    if (quietly(() => fs.renameSync(this.at, this.path))) this.at = this.path;
  }

  /** If it throws, the caller discards. */
  commit(): void {
    // The old content goes only once the new is on the disk.
    if (this.replaces) fs.fsyncSync(this.fd);
    try {
      if (this.at !== this.path) fs.renameSync(this.at, this.path);
    } catch (error) {
      this.holdOld(error);
      this.isOverwritten = true;
      copyInto(this.path, this.at);
      fs.rmSync(this.at);
    }
    const { aside } = this;
    this.end();
    if (aside !== undefined) quietly(() => fs.rmSync(aside));
  }

  discard(): void {
    if (!unfinished.has(this)) return;
    const { at, path, aside, old } = this;
    this.end();
    if (at !== path || !this.replaces) quietly(() => fs.rmSync(at));
    if (aside !== undefined) quietly(() => fs.renameSync(aside, path));
    else if (old && this.isOverwritten) quietly(() => fs.writeFileSync(path, old));
  }

  /** For a closed folder. Only with no temporary folder either is the file written in place from the start. */
  private openElsewhere(): number {
    try {
      return fs.openSync((this.at = draftName(tmpdir())), 'wx', PRIVATE);
    } catch {
      this.isOverwritten = true;
      return fs.openSync((this.at = this.path), 'w');
    }
  }

  /** Where the file has to be written in place, its old content is kept in memory. */
  private holdOld(error: unknown): void {
    if (!this.replaces || !FIXED_NAME.includes(errorCode(error))) throw error;
    this.old ??= fs.readFileSync(this.path);
  }

  private end(): void {
    quietly(() => fs.closeSync(this.fd));
    unfinished.delete(this);
    if (unfinished.size === 0) process.off('exit', discardAll);
  }
}
