import { describe, expect, it } from 'vitest';
import { updateNameList } from '../../../src/firmware/formats/names/name-list.js';
import { load, loadFiles, sample, symbolsOf } from '../support.js';

const CASES = 'test/fixtures/cases/files';
const withNames = (text: string) => loadFiles({ names: text }, {}, [sample('as/tiny.hex')]);

describe('a list of names', () => {
  it.each([
    ['names-russian.txt', { name_0: 'word 30+2', name_18: 'word 54+2' }],
    ['names-firstbad.txt', { speed: 'word 30+2', boot: 'function 2080+10' }],
    ['names-titlecolon.txt', { speed: 'word 30+2', boot: 'function 2080+10' }],
    ['names-csv.txt', { speed: 'word 30+2', boot: 'function 2080+10' }],
  ])('%s loads', (name, symbols) => {
    expect(symbolsOf(load([`${CASES}/prog.hex`, `${CASES}/${name}`]))).toMatchObject(symbols);
  });

  it('has comments, and rows without a name', () => {
    const firmware = withNames(
      'sum 1CH word the total ; so far\n- 0x208E // adds\n- 0x20AC word[4]\n0x2080 boot',
    );
    expect([...firmware.comments!]).toEqual([
      [0x1c, 'the total; so far'],
      [0x208e, 'adds'],
    ]);
    expect(symbolsOf(firmware)).toMatchObject({ data_20AC: 'word 20AC+8', boot: 'function 2080+40' });
  });

  it.each([
    ['speed 0x3G\nboot 0x2080', 'names:1: expected NAME ADDRESS'],
    ['speed 0x30 wrod\nboot 0x2080', 'names:1: unknown kind "wrod"'],
    ['motor-speed 30H\nboot 0x2080', 'names:1: expected NAME ADDRESS'],
  ])('refuses the first row of %j', (text, message) => expect(() => withNames(text)).toThrow(message));

  it('says what it takes for a title, and warns if that holds an address', () => {
    const { infos, warnings } = withNames('Lift 2 of 1994\nmotor speed 0x30\nboot 0x2080');
    expect(infos).toEqual([expect.stringContaining('names:1: "Lift 2 of 1994" is taken for a title')]);
    expect(warnings).toEqual([expect.stringContaining('names:2: "motor speed 0x30" is taken for a title')]);
  });

  it('keeps a row whose words start with no kind, and says so', () => {
    const firmware = withNames('sum 0x1C the total\nboot 0x2080');
    expect([symbolsOf(firmware).sum, firmware.comments?.get(0x1c)]).toEqual(['word 1C+2', 'the total']);
    expect(firmware.warnings).toEqual([
      expect.stringContaining('names:1: "the total" is taken for a comment'),
    ]);
  });

  it.each(['Name\tAddress\nsum\t\t1CH\t; total', 'Note: add more\nLift-2 0x2000 to 0x7FFF\nsum 1CH'])(
    'is found in %j',
    (text) => {
      expect(symbolsOf(withNames(text)).sum).toBe('word 1C+2');
    },
  );

  it.each([
    'name,address,kind,comment\nsum,1CH,word,"ток, ""№"" #1; А"\nboot,0x2080,function,',
    'name,address,kind,comment,checked\nsum,1CH,word,"ток, ""№"" #1; А",yes',
    'name,address,kind,comment,\nsum,1CH,word,"ток, ""№"" #1; А",',
    'name\taddress\tkind\tcomment\tchecked\nsum\t1CH\tword\tток, "№" #1; А\tyes',
  ])("keeps a spreadsheet's quotes and further columns out of a comment: %j", (text) => {
    expect([...withNames(text).comments!]).toEqual([[0x1c, 'ток, "№" #1; А']]);
  });

  it.each([
    'sum,1CH,word,"a, b"',
    'sum,1CH,word,"a, b",,',
    'Name\tAddress\tKind\tComment\nsum\t1CH\tword\t; a, b',
  ])('has only the text of the comment in %j', (text) => {
    expect([...withNames(text).comments!]).toEqual([[0x1c, 'a, b']]);
  });

  it('names a row of a table that has no address', () => {
    expect(() => withNames('name,address\nsum,1CH\nTotal,')).toThrow(/names:3: this row has no address/);
  });

  it('is not confused with a macro', () => {
    expect(symbolsOf(loadFiles({ x: 'm MACRO x,name,address\nname EQU address\nENDM\nm 0,n,5' })).n).toBe(
      'constant 5',
    );
  });

  it('is updated in place', () => {
    const old = 'Lift\n; found so far\nboot 0x2080\nx 1CH\nLIMIT 1CH constant\ngone 0x20\n';
    const text = updateNameList(old, [
      { address: 0x1c, name: 'сумма', kind: 'word', count: 2, comment: 'a\nb' },
      { address: 0x20 },
      { address: 0x208e, comment: 'the loop' },
    ]);
    expect(text.replace(/ +/g, ' ')).toBe(
      'Lift\n; found so far\nboot 0x2080\nсумма 0x001C word[2] ; a b\nLIMIT 1CH constant\n- 0x208E ; the loop\n',
    );
    expect(symbolsOf(withNames(text)).сумма).toBe('word 1C+4');
    expect(() => updateNameList('', [{ address: 0, name: 'a b' }])).toThrow('"a b" cannot be a name');
  });
});

describe('a table of names', () => {
  it.each([
    'Adresse;Name;Typ;Kommentar\n0x1C;sum;word;"a; ""b""\nc"\n;;;',
    'sum;1CH;word;"a; ""b"" c"',
    '"sum","0x1C","word","a; \\"b\\" c"',
    'Names\nname\taddress\tkind\tcomment\nsum\t28\tword\ta; "b" c',
  ])('is read from %j', (text) => {
    const firmware = withNames(text);
    expect([symbolsOf(firmware).sum, firmware.comments?.get(0x1c)]).toEqual(['word 1C+2', 'a; "b" c']);
  });

  it('is read as Ghidra exports it, with a word about the rows that have no address', () => {
    const rows = [
      ['Name', 'Location', 'Type', 'Data Type', 'Namespace', 'Source', 'Reference Count'],
      ['parked', '20a6', 'Function', 'undefined', 'Global', 'User Defined', '0'],
      ['caseD_0', 'RAM:208e', 'Instruction Label', '', 'switchD_2090', 'Analysis', '1'],
      ['table', '20ac', 'Data Label', 'word[4]', 'Global', 'User Defined', '1'],
      ['sum', '001c', 'Data Label', 'undefined', 'Global', 'User Defined', '3'],
      ['param_1', 'Stack[0x2]:2', 'Parameter', 'int', 'parked', 'Default', '0'],
    ];
    const firmware = withNames(rows.map((row) => `"${row.join('","')}"\n`).join(''));
    expect(symbolsOf(firmware)).toMatchObject({
      parked: 'function 20A6+2',
      switchD_2090_caseD_0: 'label 208E',
      table: 'word 20AC+8',
      sum: 'word 1C+2',
    });
    expect(firmware.warnings).toEqual([
      expect.stringContaining('names:6: leaving out 1 row with no address'),
    ]);
  });
});

describe("IDA's map", () => {
  const mapOf = (table: string, ...names: string[]) =>
    `\n${table}\n\n  Address         Publics by Value\n\n ${names.join('\n ')}\n\nProgram entry point at 0000:2080\n`;

  it('counts in paragraphs', () => {
    const table =
      ' Start  Stop   Length Name               Class\n\n 00000H 0FFFFH 10000H ROM                CODE';
    const firmware = withNames(
      mapOf(table, '0000:001C       sum', '0200:0080       boot', '0000:20AC       dword_20AC'),
    );
    expect(symbolsOf(firmware)).toMatchObject({
      sum: 'word 1C+2',
      boot: 'function 2080+40',
      dword_20AC: 'long 20AC+4',
    });
  });

  it('finds a numbered segment by its length, or says that it cannot', () => {
    const map = (length: string) =>
      mapOf(
        ` Start         Length     Name      Class\n 0001:00000000 ${length}H ROM       CODE`,
        '0001:00000002       stay',
      );
    const withCode = (text: string) =>
      loadFiles({ text, code: Uint8Array.of(0x01, 0x1c, 0x27, 0xfe) }, { base: 0x2080 });
    expect(symbolsOf(withCode(map('000000004'))).stay).toBe('label 2082');
    expect(withCode(map('000000008')).warnings).toEqual([
      expect.stringContaining('does not say where ROM starts'),
    ]);
  });

  it('refuses a row that it cannot read', () => {
    expect(() => withNames(mapOf('', '0000:2O80 boot'))).toThrow('names:6: cannot read "0000:2O80 boot"');
  });
});
