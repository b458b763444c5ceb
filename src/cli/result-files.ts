/** The files of `--json` and `--junit`, for a run that has no verdict. */
import { existsSync, rmSync } from 'node:fs';
import { writeOutput } from '../host/file-sink.js';
import { fileStart } from '../host/file-start.js';
import { checkOutputs, finalPath, isStream } from '../host/output-paths.js';
import { junitError } from '../run/junit.js';
import { quietly } from '../support/quietly.js';
import { pathToWrite } from '../text/disk-names.js';

export interface ResultFiles {
  readonly json?: string;
  readonly junit?: string;
}

const REPORT_START = /^(\{"passed":|<\?xml [^>]*>\s*<testsuites )/;
const SNIFFED_BYTES = 64;

function holdsReport(path: string): boolean {
  const start = fileStart(path, SNIFFED_BYTES)?.toString();
  return start !== undefined && (start === '' || REPORT_START.test(start));
}

/**
 * Puts the error in the place of earlier reports, and if `create`, where there were none. Any other file is left
 * alone: it may be an input that the run never came to read.
 */
export function reportError(files: ResultFiles, error: string, suite: string, create: boolean): void {
  const report = (path: string | undefined, content: string): void => {
    if (path === undefined || isStream(path)) return;
    const exists = existsSync(pathToWrite(path));
    if (!(exists ? holdsReport(path) : create)) return;
    checkOutputs([path]);
    // On a full disk, no report is better than an old one.
    if (!quietly(() => writeOutput(path, content)) && exists) rmSync(pathToWrite(finalPath(path)));
  };
  quietly(() => report(files.json, `${JSON.stringify({ passed: false, reason: 'error', error })}\n`));
  quietly(() => report(files.junit, junitError(error, suite)));
}

/** For a command line that could not be parsed to its end. */
export function resultFilesIn(words: readonly string[]): ResultFiles {
  const split = words.flatMap((word) => /^(--\w+)=(.*)$/s.exec(word)?.slice(1) ?? word);
  const after = (flag: string): string | undefined => split.findLast((_, index) => split[index - 1] === flag);
  return { json: after('--json'), junit: after('--junit') };
}
