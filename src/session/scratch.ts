import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileError } from '../support/file-error.js';
import { quietly } from '../support/quietly.js';

/** In the temporary folder or, if that is missing, in the current one. */
function makeFolder(): string {
  try {
    return realpathSync(mkdtempSync(join(tmpdir(), 'mcs96-')));
  } catch (error) {
    try {
      return realpathSync(mkdtempSync('.mcs96-'));
    } catch {
      throw fileError('write in', tmpdir(), error);
    }
  }
}

/** A private folder for generated files. It is made when first needed. */
export class Scratch {
  private folder: string | undefined;

  path(name: string): string {
    this.folder ??= makeFolder();
    return join(this.folder, name);
  }

  remove(): void {
    const { folder } = this;
    // A folder that stays behind is no reason to fail.
    if (folder !== undefined) quietly(() => rmSync(folder, { recursive: true, force: true }));
    this.folder = undefined;
  }
}
