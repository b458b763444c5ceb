/** A reverse engineer's own list: `NAME ADDRESS [KIND] [; COMMENT]` on each line. */
import { InputError } from '../../../support/input-error.js';
import { hex } from '../../../support/numbers.js';
import { OTHER_LETTERS, printable } from '../../../text/text-file.js';
import { OPERATIONS } from '../../assembler/operations.js';
import { Rank } from '../content.js';
import type { Content, Loading, Log } from '../content.js';
import { describeEntries, entriesOf, isKind, parseKind, parseListedAddress } from './entries.js';
import type { ListedEntry, NameEntry } from './entries.js';

/** In place of a name, for an address that has only a kind or a comment. */
const NO_NAME = '-';
const NAME = String.raw`[A-Za-z_?.$${OTHER_LETTERS}][\w?.$${OTHER_LETTERS}]*`;
const PLAINLY_HEX = String.raw`0[xX][\dA-Fa-f]+|\d[\dA-Fa-f]*[hH]`;
const ROW = new RegExp(
  String.raw`^(${NAME}|-)(?: ?[=,] ?| )((?:0[xX])?[\dA-Fa-f]+[hH]?)(?:[ ,]+([^ ,]+)(?:[ ,]+(.*))?|[ ,]*)$`,
);
const ADDRESS_FIRST = new RegExp(String.raw`^(${PLAINLY_HEX})( ?[=,] ?| )(${NAME})(?=$|[ ,])`);
const HAS_ADDRESS = new RegExp(String.raw`\b(?:${PLAINLY_HEX})\b`);
/** A name and then something like a number: a row, however mistyped. */
const MEANT_AS_ROW = /^[^ =,]*[^ =,:](?: ?[=,] ?| )(?:\$?\d\w*|(?:0x\w*|\d[\dA-F]*H)[ ,]+\S+)$/i;
const COMMENT_MARK = /[;；#]|\/\//;
const DIRECTIVE = /^\$\s*(INCLUDE|TITLE)|^\S+ (EQU|SET|MACRO) |^([CDR]SEG( AT .*)?|(ORG|CPU) \w+|END)$/i;
const QUOTED_CELL = /^"((?:""|[^"])*)",*$/;
const NAME_COLUMNS = 23;

interface Fields {
  readonly name: string;
  readonly address: string;
  readonly kind?: string;
  /** What follows, outside a comment. */
  readonly words: string;
}

interface Row {
  /** Without its comment, and with single spaces. */
  readonly text: string;
  readonly comment: string;
  readonly fields?: Fields;
}

function fieldsOf(text: string): Fields | undefined {
  const match = ROW.exec(text.replace(ADDRESS_FIRST, '$3$2$1'));
  if (!match) return undefined;
  const [, name, address] = match;
  const [first, words] = [match.at(3), match.at(4) ?? ''];
  if (first === undefined || words === '' || isKind(first)) return { name, address, kind: first, words };
  // `Made 1994 in Kyiv` is no row.
  return HAS_ADDRESS.test(address) ? { name, address, words: `${first} ${words}` } : undefined;
}

function rowOf(line: string): Row {
  const [code] = line.split(COMMENT_MARK, 1);
  const text = code.trim().replace(/\s+/g, ' ');
  return { text, comment: line.slice(code.length).replace(COMMENT_MARK, '').trim(), fields: fieldsOf(text) };
}

function rowsOf(lines: readonly string[]): Row[] {
  return lines.map(rowOf).filter(({ text }) => text !== '');
}

function isWellFormed({ fields }: Row): boolean {
  if (!fields || !/\d|H$/i.test(fields.address)) return false;
  return fields.kind === undefined ? fields.words === '' : isKind(fields.kind);
}

/** A row's comment shows in the disassembly, and a line of comment nowhere. */
export function withoutCommentLines(text: string): string {
  return rowsOf(text.split('\n'))
    .map((row) => `${row.text} ${row.comment}`)
    .join('\n');
}

export function areAllRows(lines: readonly string[]): boolean {
  return rowsOf(lines).every(isWellFormed);
}

/** `PUSH 20H` has the same shape, so most names must be no instruction; and a mistyped row must not hide the list. */
export function isNameList(head: string): boolean {
  const rows = rowsOf(head.split('\n'));
  const isOperation = (word: string = ''): boolean => OPERATIONS.has(word.toUpperCase());
  const first = rows.findIndex(({ fields }) => fields);
  const body = rows.slice(first);
  const names = body.filter(({ fields }) => fields && !isOperation(fields.name)).length;
  const isSource =
    rows.some(
      ({ text }) => DIRECTIVE.test(text) || isOperation(/^(?:\S+: ?)?(\w+) \w+,(?:$|[[\d])/.exec(text)?.[1]),
    ) || body.some(({ text }) => /^\S+:$/.test(text) || isOperation(/^\S+: ?(\w+)/.exec(text)?.[1]));
  // A title may be longer than the list, if the list has addresses that cannot be mistaken.
  const judged = body.some(({ text }) => HAS_ADDRESS.test(text)) ? body : rows;
  return names > 0 && 2 * names >= judged.length && !isSource;
}

function entryOf({ text, comment, fields }: Row): Omit<ListedEntry, 'line'> {
  if (!fields) throw new InputError(`expected NAME ADDRESS, found "${printable(text, 60)}"`);
  const { name, address, kind, words } = fields;
  const all = [words, comment].filter((part) => part !== '').join('; ');
  // A spreadsheet puts a cell with a comma in quotes, and pads a row with empty cells.
  const said =
    words === '' ? all : (QUOTED_CELL.exec(all)?.[1].replaceAll('""', '"') ?? all.replace(/,+$/, ''));
  return {
    ...parseListedAddress(address),
    ...(name !== NO_NAME && { name }),
    ...(kind !== undefined && parseKind(kind)),
    ...(said !== '' && { comment: said }),
  };
}

/** What stands above the first row is a title, and `log` is told so. */
function listedEntries(path: string, text: string, log?: Log): ListedEntry[] {
  let inTitle = true;
  return entriesOf(path, text, (line, number) => {
    const row = rowOf(line);
    if (row.text === '') return undefined;
    const { address = '', kind, words = '' } = row.fields ?? {};
    const tell = (level: keyof Log, part: string, taken: string): void =>
      log?.[level](`${path}:${number}: "${printable(part, 60)}" is taken for ${taken}`);
    inTitle &&= !isWellFormed(row) && !HAS_ADDRESS.test(address) && !MEANT_AS_ROW.test(row.text);
    if (inTitle)
      tell(HAS_ADDRESS.test(row.text) ? 'warn' : 'info', row.text, 'a title, not for NAME ADDRESS');
    else if (kind === undefined && words !== '') tell('warn', words, 'a comment: it starts with no kind');
    return inTitle ? undefined : entryOf(row);
  });
}

export function readNameList(path: string, text: string, { files, log }: Loading): Content {
  const entries = listedEntries(path, text, log);
  const nameList = { path: files.absolute(path), text };
  return {
    rank: Rank.NameList,
    describe: (linked) => ({ ...describeEntries(path, entries, linked), nameList }),
  };
}

function rowText({ name = NO_NAME, address, kind, count, comment }: NameEntry): string {
  const type = kind === undefined ? '' : ` ${kind}${count === undefined ? '' : `[${count}]`}`;
  const remark = comment === undefined ? '' : ` ; ${comment.replace(/\s+/g, ' ')}`;
  const row = `${name.padEnd(NAME_COLUMNS)} ${hex(address)}${type}${remark}`;
  if (rowOf(row).fields?.name !== name) throw new InputError(`"${printable(name, 60)}" cannot be a name`);
  return row;
}

/**
 * The list `text`, which may be empty, with `entries` in it. Each replaces a row for its address, or else is added;
 * one that has only its address takes that row away. All other lines stay as they are.
 */
export function updateNameList(text: string, entries: readonly NameEntry[]): string {
  const lines: (string | undefined)[] = text === '' ? [] : text.replace(/\n$/, '').split('\n');
  const old = new Set(listedEntries('the list of names', text));
  for (const entry of entries) {
    const here = [...old].filter(
      ({ address, kind }) =>
        address === entry.address && (kind === 'constant') === (entry.kind === 'constant'),
    );
    const replaced = here.find(({ name }) => name?.toUpperCase() === entry.name?.toUpperCase()) ?? here.at(0);
    if (replaced) old.delete(replaced);
    const isEmpty = (entry.name ?? entry.kind ?? entry.comment) === undefined;
    lines[replaced ? replaced.line - 1 : lines.length] = isEmpty ? undefined : rowText(entry);
  }
  return lines.map((line) => (line === undefined ? '' : `${line}\n`)).join('');
}
