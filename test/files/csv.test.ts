import { describe, expect, test } from 'vitest';
import { copied, query } from './duckdb.ts';
import { read, refusal, seeded, write, type Read } from './helpers.ts';

const csv = (content: string | Uint8Array, options = {}): Promise<Read> => read(write('e.csv', content), options);

describe('ways of saving one table', () => {
  const CLEAN = 'user,at,amount\nzoë,2024-05-13,1234.5\nbo,2024-05-02,-2\n';
  const SEMICOLONS = CLEAN.replaceAll(',', ';');
  const utf16 = (text: string): Buffer => Buffer.from(text, 'utf16le');

  test.each(
    Object.entries({
      'a byte-order mark': `\ufeff${CLEAN}`,
      'UTF-16': utf16(`\ufeff${CLEAN}`),
      'UTF-16, big-endian and unmarked': utf16(CLEAN).swap16(),
      'Windows-1252': Buffer.from(CLEAN, 'latin1'),
      'Windows line ends': CLEAN.replaceAll('\n', '\r\n'),
      'old Mac line ends': CLEAN.replaceAll('\n', '\r'),
      'no last line end': CLEAN.trim(),
      'blank rows': `\n${CLEAN.replaceAll('\n', '\n  \n,,\n')}`,
      tabs: CLEAN.replaceAll(',', '\t'),
      pipes: CLEAN.replaceAll(',', '|'),
      'runs of spaces': ` ${CLEAN.replaceAll(',', '   ').replaceAll('\n', ' \n ')}`,
      'spaces around cells': CLEAN.replaceAll(',', ' , '),
      'quotes everywhere': CLEAN.replace(/[^,\n]+/g, '"$&"'),
      'a separator at each end': CLEAN.replaceAll('\n', ',\n'),
      'a declared separator': `sep=;\n${SEMICOLONS}`,
      'a code fence': `\`\`\`csv\n${CLEAN}\`\`\`\n`,
      'a title': `Orders, all shops\n\n${CLEAN}`,
      'a padded title': `Orders 2024,,\n,,\n${CLEAN}`,
      'export details': `Exported,2024-06-01\nRows,2\n\n${CLEAN}`,
      'padded export details': `Report,Orders,\nExported,2024-06-01,\n${CLEAN}`,
      comments: `# made by a script, on a Monday, at noon\n# version 2\n${CLEAN}`,
      'names of groups': `Who,Order,\n${CLEAN}`,
      'thousands commas': CLEAN.replace('1234.5', '"1,234.50"'),
      'a decimal comma': SEMICOLONS.replace('1234.5', '1234,5'),
      'a quoted decimal comma': CLEAN.replace('1234.5', '"1234,5"'),
      'thousands points': SEMICOLONS.replace('1234.5', '1.234,5'),
      'thousands spaces': SEMICOLONS.replace('1234.5', '1\u202f234,5'),
      exponents: CLEAN.replace('1234.5', '1.2345E+03'),
      "an accountant's negative": CLEAN.replace('-2\n', '(2)\n'),
      'a typographic minus': CLEAN.replace('-2\n', '−2\n'),
      'day-first dates': CLEAN.replace(/(\d{4})-(\d\d)-(\d\d)/g, '$3/$2/$1'),
    }),
  )('%s', async (_, content) => {
    const { types, rows } = await csv(content);
    expect(types).toEqual({ user: 'string', at: 'time', amount: 'float' });
    expect(rows).toEqual([
      ['zoë', '2024-05-13T00:00:00Z', 1234.5],
      ['bo', '2024-05-02T00:00:00Z', -2],
    ]);
  });
});

describe('types', () => {
  test.each([
    [['1', 'NA', '', '#N/A', 'null'], 'int', [1, null, null, null, null]],
    [['US', 'NA', ''], 'string', ['US', 'NA', null]],
    [['1', '2.0'], 'float', [1, 2]],
    [['1', 'NaN', '-inf'], 'float', [1, NaN, -Infinity]],
    [['007', '7'], 'string', ['007', '7']],
    [['+4915112345678'], 'string', ['+4915112345678']],
    [['9007199254740993', '1'], 'int', [9007199254740993n, 1]],
    [['-9223372036854775809', '1'], 'decimal(38, 0)', ['-9223372036854775809', '1']],
    [['1'.repeat(39)], 'string', ['1'.repeat(39)]],
    [['TRUE', 'false', 'NA'], 'bool', [true, false, null]],
    [['1,234,567', '1,234'], 'int', [1234567, 1234]],
    [['1.234'], 'float', [1.234]],
    [['1.2.24', '1.10.24'], 'string', ['1.2.24', '1.10.24']],
    [['192.168.0.1', '10.0.0.12'], 'string', ['192.168.0.1', '10.0.0.12']],
    [['03/04/2024'], 'string', ['03/04/2024']],
    [['1.5', '1,5'], 'string', ['1.5', '1,5']],
    [[''], 'null', [null]],
  ])('%j is %s', async (cells, type, values) => {
    const { types, rows } = await csv(`k\tv\n${cells.map((cell) => `a\t${cell}\n`).join('')}`);
    expect([types.v, rows.map((row) => row[1])]).toEqual([type, values]);
  });

  test('come from the last row too, which is named', async () => {
    const { fields } = await csv(`k,v\n${'a,1\n'.repeat(5000)}a,C1\n`, { splitBytes: 1000 });
    expect(fields[1]).toMatchObject({ type: { kind: 'string' }, reason: expect.stringMatching(/'C1'.*line 5002/) });
  });

  test('can be given', async () => {
    const types = [
      ['A', 'int'],
      ['b', 'string'],
    ];
    expect((await csv('a,b\n007,1.50\n', { types })).rows).toEqual([[7, '1.50']]);
    expect(await refusal(csv('a,b\n1,1\n1.5,1\n', { types }))).toMatch(/line 3: a holds '1.5'/);
  });

  test('a number that reads two ways needs another number, or the option', async () => {
    expect(await refusal(csv('k;v\na;1.234\n'))).toMatch(/line 2.*--decimal-mark/s);
    expect(await refusal(csv('k,v\na,"1,234"\n'))).toMatch(/--decimal-mark/);
    expect((await csv('k;v\na;1.234\n', { decimalMark: ',' })).rows).toEqual([['a', 1234]]);
    expect((await csv('k;v;w\na;1.234;0,5\n')).rows).toEqual([['a', 1234, 0.5]]);
    expect((await csv('k,v,w\na,"1,234",0.5\n')).rows).toEqual([['a', 1234, 0.5]]);
  });

  test('every double is read exactly', async () => {
    const random = seeded(1);
    const texts = Array.from({ length: 30_000 }, (_, i) => {
      const value = (random() - 0.5 + random() / 2 ** 32) * 10 ** Math.floor(random() * 22 - 8);
      return i % 2 ? String(value) : value.toFixed(i % 25);
    });
    texts.push('9007199254740993.0', '0.500000000000000166533453693773481063544750213623046875', '1.00000000000000011');
    expect((await csv(`v\n${texts.join('\n')}\n`)).rows.flat()).toEqual(texts.map(Number));
  });
});

describe('headers', () => {
  test.each([
    ['1,2024-05-01\n2,2024-05-02\n', ['column1', 'column2'], 2],
    ['a,2024-05-01\nb,2024-05-02\n', ['column1', 'column2'], 2],
    ['k,at\n', ['k', 'at'], 0],
    ['k,name\na,b\nc,d\n', ['k', 'name'], 2],
    ['k,day,2023,2024\na,2024-05-01,1,2\n', ['k', 'day', '2023', '2024'], 1],
    [',k,at\n0,a,2024-05-01\n', ['column1', 'k', 'at'], 1],
    ['"k" "at"\n"1" "a" 2024-05-01\n"2" "b" 2024-05-01\n'.replaceAll(' ', ','), ['column1', 'k', 'at'], 2],
    ['k,v,v\na,1,2\n', ['k', 'v', 'v_2'], 1],
    ['Event Time\n2024-05-01 10:00\n2024-05-01 11:00\n', ['Event Time'], 2],
    ['k,at\na,soon\nb,2024-05-01\n', ['k', 'at'], 2],
    ['k,at\na,\n\nb,soon\nb,2024-05-01\n', ['k', 'at'], 3],
    ['By:,Ann\nOn:,2024-06-01\n\nk,at\na,2024-05-01\n', ['k', 'at'], 1],
    ['#,k,at\n1,a,2024-05-01\n', ['#', 'k', 'at'], 1],
    ['k,at\n#1,2024-05-01\n#2,2024-05-01\n', ['k', 'at'], 2],
    ['#1,2024-05-01\nb,2024-05-01\n', ['column1', 'column2'], 2],
  ])('%j', async (content, names, rows) => {
    const table = await csv(content);
    expect([table.fields.map(({ name }) => name), table.rows.length]).toEqual([names, rows]);
  });

  test('can be given', async () => {
    expect((await csv('a,b\nc,d\n', { header: false, columnNames: ['x', 'y'] })).types).toEqual({
      x: 'string',
      y: 'string',
    });
    expect((await csv('a,b\n1,2\n', { columnNames: ['x', 'y'] })).rows).toEqual([[1, 2]]);
    expect(await refusal(csv('a,b\n', { columnNames: ['x'] }))).toMatch(/1 name for 2 columns/);
  });
});

describe('rows', () => {
  test('quotes, separators and line breaks read as in DuckDB, wherever splits fall', async () => {
    const pieces = `['"', ',', chr(10), chr(13) || chr(10), 'é', 'x', '\\', '1,2' || chr(10)]`;
    const text = `'<' || array_to_string([${pieces}[(hash(range, i) % 8 + 1)::INT] FOR i IN range(range % 9)], '') || '>'`;
    const sql = `SELECT range::INT AS id, ${text} AS text, range / 7 AS ratio FROM range(400)`;
    const [path, expected] = [await copied(sql, 'e.csv'), await query(sql)];
    for (const splitBytes of [37, 1000, undefined]) expect((await read(path, { splitBytes })).rows).toEqual(expected);
  });

  test("Spark's backslashes, and quotes that are only characters", async () => {
    expect((await csv('k,v\n"say \\"hi\\", then",1\n')).rows).toEqual([['say "hi", then', 1]]);
    expect((await csv('k,v\n7" frame,1\n"Big" Jo,2\n')).rows.map(([k]) => k)).toEqual(['7" frame', '"Big" Jo']);
  });

  test('a short row is padded with a warning; a long or unclosed one is refused', async () => {
    expect(await csv('k,v\na,1\nb\n')).toMatchObject({
      rows: [
        ['a', 1],
        ['b', null],
      ],
      said: expect.stringMatching(/line 3/),
    });
    expect(await refusal(csv('k,v\n"a\nb",1\nc,1,5\n'))).toMatch(/line 4: this row has 3 cells/);
    expect(await refusal(csv('k,v\na,1\n"b,2\nc,3\n"d",4\n'))).toMatch(/line 3: a quote/);
  });

  test('limits', async () => {
    const names = (n: number): string => Array.from({ length: n }, (_, i) => `c${i}`).join();
    expect((await csv(`${names(10_000)}\n${'1,'.repeat(9999)}1\n`)).fields).toHaveLength(10_000);
    expect(await refusal(csv(`${names(10_001)}\n`))).toMatch(/10,000 columns/);
    expect(await refusal(csv(`k,v\na,1\nb,${'x'.repeat(2 ** 24)}\n`))).toMatch(/line 3: .*16 MB/);
    expect(await refusal(csv('x'.repeat(2 ** 24 + 9)))).toMatch(/line 1: .*16 MB/);
  });
});

describe('encodings', () => {
  const cyrillic = Buffer.from('k,v\n\xcc\xe0\xe4\xe0,1\n', 'latin1');

  test('Windows-1252 is found wherever its first letter is, and is announced', async () => {
    const { rows, said } = await csv(Buffer.from(`k,v\n${'a,1\n'.repeat(30_000)}\x80 \xe9,2\n`, 'latin1'), {
      splitBytes: 9999,
    });
    expect(rows.at(-1)).toEqual(['€ é', 2]);
    expect(said).toMatch(/Windows-1252/);
  });

  test('other code pages, and mixtures, are not guessed at', async () => {
    expect(await refusal(csv(cyrillic))).toMatch(/line 2.*--encoding/s);
    expect((await csv(cyrillic, { encoding: 'cp1251' })).rows).toEqual([['Мада', 1]]);
    expect(await refusal(csv(Buffer.concat([Buffer.from('k,v\né,1\n'), Buffer.from('é,2\n', 'latin1')])))).toMatch(
      /line 3/,
    );
    expect(await refusal(csv('k,v\n', { encoding: 'klingon' }))).toMatch(/unknown encoding/);
  });
});
