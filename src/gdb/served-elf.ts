import { statSync, utimesSync } from 'node:fs';
import type { Debugger } from '../debug/debugger.js';
import { FormerNames } from '../debug/former-names.js';
import { stampedElf } from '../debug/program-elf.js';
import type { Program } from '../debug/program.js';
import { writeOutput } from '../host/file-sink.js';
import { pathToWrite } from '../text/disk-names.js';
import { withSourceLinks } from './source-links.js';

export interface ServedElf {
  /** Where a copy is on disk: with `set sysroot /`, gdb opens that itself. */
  readonly path: string;
  readonly bytes: Uint8Array;
  /** The value of its stamp symbol, by which the server knows the file that gdb holds. */
  readonly stamp: number;
  /** Those of all that this server has made. */
  readonly stamps: ReadonlySet<number>;
  /** In seconds. gdb reads a file again if this has changed, and warns of a source that is newer unless it is 0. */
  readonly modified: number;
}

/** The ELF of the present program. It is made when asked for, which keeps it out of the start-up time. */
export function servedElf(
  target: Debugger,
  pathOf: () => string,
  linkFolder?: () => string,
): () => ServedElf {
  let last: { program: Program; served: ServedElf; written: number } | undefined;
  const stamps = new Set<number>();
  const former = new FormerNames(target);
  return () => {
    const { program, programs, machine } = target;
    if (last?.program === program) return last.served;
    const shown = linkFolder ? withSourceLinks(program, linkFolder) : program;
    const { bytes, stamp } = stampedElf(shown, machine.entry, programs.loaded.segments, former.all);
    if (last?.served.stamp === stamp) return (last = { ...last, program }).served;
    const path = pathOf();
    writeOutput(path, bytes);
    // gdb compares whole seconds.
    const written = Math.max(Math.floor(Date.now() / 1000), (last?.written ?? 0) + 1);
    const file = pathToWrite(path);
    if (last && statSync(file).isFile()) utimesSync(file, written, written);
    return (last = {
      program,
      written,
      served: { path, bytes, stamp, stamps: stamps.add(stamp), modified: last ? written : 0 },
    }).served;
  };
}

/** gdb fetches a file only if it takes its path for absolute, and one in WSL does not take `C:\` so. */
export function servedName(path: string): string {
  return /^([a-z]:|\\)\\/i.test(path) ? path.replace(/^[a-z]:/i, '').replaceAll('\\', '/') : path;
}
