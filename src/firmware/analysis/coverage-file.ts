/** An LCOV file from a run of a dump. Its lines are those of a generated listing, whose rows begin with addresses. */
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../support/input-error.js';
import { readTextFile } from '../../text/text-file.js';
import { Rank } from '../formats/content.js';
import type { Content, Linked } from '../formats/content.js';

const INSTRUCTION_ROW = /^ {2}([\dA-F]{4}) {2}((?:[\dA-F]{2})+) /;

export function isCoverage(head: string): boolean {
  return /^(TN:.*\n)?SF:.+\n(FN|DA|BR|LF)/.test(head);
}

function addressesOf(path: string, record: string, linked: Linked): number[] {
  const { files, image, log } = linked;
  const named = /^SF:(.+\.disasm)[ \t]*$/m.exec(record)?.[1];
  if (named === undefined) return [];
  // The two may have been moved together, also from another system.
  const listing = [join(dirname(path), basename(named.replaceAll('\\', '/'))), named].find((each) =>
    files.isFile(each),
  );
  if (listing === undefined)
    throw new InputError(`${path}: it counts the lines of ${named}, which is neither there nor beside it`);
  const rows = readTextFile(listing, linked).split('\n');
  const ran = [...record.matchAll(/^DA:(\d+),[1-9]/gm)].flatMap(([, line]) => {
    const row = INSTRUCTION_ROW.exec(rows.at(Number(line) - 1) ?? '');
    return row ? { address: parseInt(row[1], 16), bytes: Buffer.from(row[2], 'hex') } : [];
  });
  const agreeing = ran.filter(({ address, bytes }) =>
    bytes.equals(image.bytes.subarray(address, address + bytes.length)),
  );
  if (agreeing.length < ran.length)
    log.warn(
      `${path}: ${ran.length - agreeing.length} of the ${ran.length} instructions that ran are not in this image, and are left out`,
    );
  return agreeing.map(({ address }) => address);
}

export function readCoverage(path: string, text: string): Content {
  const describe = (linked: Linked): { ran: number[] } => {
    const ran = text.split(/^end_of_record[ \t]*$/m).flatMap((record) => addressesOf(path, record, linked));
    if (ran.length === 0)
      linked.log.warn(`${path}: this coverage file tells of no code without source that ran`);
    return { ran };
  };
  return { rank: Rank.NameList, describe };
}
