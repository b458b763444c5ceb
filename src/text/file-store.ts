/** Where users' files come from: the disk, or a saved run. */
import { readFileSync, statSync } from 'node:fs';
import { posix } from 'node:path';
import { errorCode, fileError } from '../support/file-error.js';
import { inputFiles } from '../support/inputs.js';
import { LOST_BYTE, absolutePath, namesIn, pathToRead, realPath } from './disk-names.js';

export interface FileStore {
  /** Throws an InputError that names the file. */
  read(path: string): Buffer;
  isFile(path: string): boolean;
  /** The names in a folder; none if it cannot be listed. */
  list(folder: string): string[];
  absolute(path: string): string;
}

const LARGEST_FILE_MB = 16;
const GARBLED = 'its name is not UTF-8, and was garbled on its way here; type the name as it should read';

function orElse<T>(fallback: T, attempt: () => T): T {
  try {
    return attempt();
  } catch {
    return fallback;
  }
}

export const DISK: FileStore = {
  read(path) {
    try {
      const file = pathToRead(path);
      const stats = statSync(file);
      if (stats.isFile()) inputFiles.add(realPath(file));
      // Reading a folder fails by itself; reading a device might never end.
      if (!stats.isFile() && !stats.isDirectory()) throw new Error('it is not a regular file');
      if (stats.size > LARGEST_FILE_MB << 20)
        throw new Error(`it is larger than the limit of ${LARGEST_FILE_MB} MB`);
      return readFileSync(file);
    } catch (error) {
      const isGarbled = errorCode(error) === 'ENOENT' && path.includes(LOST_BYTE);
      throw fileError('read', path, isGarbled ? new Error(GARBLED) : error);
    }
  },
  isFile: (path) => orElse(false, () => statSync(pathToRead(path)).isFile()),
  list: namesIn,
  absolute: absolutePath,
};

/** One form for the paths of every system: `C:\lift\a.inc` becomes `/C:/lift/a.inc`. */
function portable(path: string): string {
  return path.replaceAll('\\', '/').replace(/^[a-z]:/i, '/$&');
}

/** Files by their absolute paths, as some machine had them. `folder` was the current one there. */
export function filesInMemory(files: ReadonlyMap<string, Uint8Array>, folder: string): FileStore {
  const absolute = (path: string): string => posix.resolve('/', portable(folder), portable(path));
  const contents = new Map([...files].map(([path, bytes]) => [absolute(path), Buffer.from(bytes)]));
  return {
    read(path) {
      const bytes = contents.get(absolute(path));
      if (!bytes) throw fileError('read', path, new Error('it was not saved'));
      return bytes;
    },
    isFile: (path) => contents.has(absolute(path)),
    list(path) {
      const prefix = posix.join(absolute(path), '/');
      const inside = [...contents.keys()].filter((each) => each.startsWith(prefix));
      return inside.map((each) => each.slice(prefix.length).split('/', 1)[0]);
    },
    absolute,
  };
}

/** A store that remembers what was read through it, also by a load that then failed. */
export class InputFiles implements FileStore {
  /** By absolute path. */
  readonly seen: Map<string, Buffer> = new Map();

  constructor(private readonly store: FileStore = DISK) {}

  read(path: string): Buffer {
    const bytes = this.store.read(path);
    this.seen.set(this.absolute(path), bytes);
    return bytes;
  }

  isFile(path: string): boolean {
    return this.store.isFile(path);
  }

  list(folder: string): string[] {
    return this.store.list(folder);
  }

  absolute(path: string): string {
    return this.store.absolute(path);
  }
}
