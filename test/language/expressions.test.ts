import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Hindcast, HindcastError } from '../../lib/index.ts';
import { failure, valuesOf, workspace } from '../support/project.ts';

test('a keyword is an ordinary name wherever it could not be meant', async () => {
  const row = { order: 1, end: 2, case: 3, not: 4, over: 5, in: 6, 'two words': 7, prix_é: 8 };
  const expressions = ['order + END', 'CASE WHEN end > 1 THEN end END', 'case * 2', 'not * 2', 'over IN (in, 5)'];
  expect(await valuesOf([...expressions, '`two words` + PRIX_É'], row)).toEqual([3, 2, 6, 8, true, 15]);
});

test('precedence is that of SQL', async () => {
  const expressions = [
    '1 + 2 * 3',
    '2 - 3 - 4',
    'NOT 1 = 2',
    'TRUE OR TRUE AND FALSE',
    '-2 * -3',
    '1 + 1 BETWEEN 1 AND 2 AND TRUE',
  ];
  expect(await valuesOf(expressions)).toEqual([7, -5, true, true, 6, true]);
});

test('literals keep every digit and every character', async () => {
  const expressions = [
    '-9223372036854775808',
    '1e3',
    '1.5h',
    `'it''s \\'`,
    '"say ""hi"""',
    '18446744073709551615 > big',
  ];
  expect(await valuesOf(expressions, { big: 18446744073709551614n })).toEqual([
    -(2n ** 63n),
    1000,
    'PT1H30M',
    "it's \\",
    'say "hi"',
    true,
  ]);
});

test('fields of structs are reached with a dot', async () => {
  expect(
    await valuesOf(['place.City', 'place.tags[1]', 'place.tags[2]'], { place: { city: 'Oslo', tags: ['a', 'b'] } }),
  ).toEqual(['Oslo', 'b', null]);
});

test('a value that a condition rules out is not evaluated, so it cannot fail', async () => {
  const spine = ['12', 'twelve'].map((text) => ({ k: 1, at: '2024-05-02', text }));
  const guard = "text LIKE '1%'";
  const { rows } = await workspace().hindcast.features({
    spine,
    events: { e: spine.map((row) => ({ ...row, at: '2024-05-01' })) },
    entity: 'k',
    features: {
      a: `IF(${guard}, CAST(text AS int))`,
      b: `${guard} AND CAST(text AS int) > 0`,
      c: `COALESCE(IF(NOT ${guard}, 0), CAST(text AS int))`,
      d: `SUM(CAST(e.text AS int) WHERE e.${guard}) OVER ALL`,
      e: 'TRY_CAST(text AS int)',
    },
  });
  expect(rows).toMatchObject([
    { a: 12, b: true, c: 12, d: 12, e: 12 },
    { a: null, b: false, c: 0, d: 12, e: null },
  ]);
});

test('integers that outgrow a double stay exact, and those that outgrow 64 bits fail at their feature', async () => {
  expect(await valuesOf(['n * n + 1'], { n: 2 ** 31 })).toEqual([2n ** 62n + 1n]);
  const { message } = await failure(valuesOf(['n * n * 2'], { n: 2 ** 31 }));
  expect(message).toMatch(/overflow.*\n {2}n \* n \* 2\n {2}\^{9}\n/);
});

test('no pattern takes exponential time', async () => {
  const expressions = ["REGEXP_LIKE(text, '^(\\w+\\s?)+$')", `text LIKE '${'%a'.repeat(30)}'`];
  expect(await valuesOf(expressions, { text: `${'a'.repeat(200)}!` })).toEqual([false, false]);
});

const REQUEST = {
  spine: [{ user: 'u', at: '2024-05-02T10:00Z', plan: 'pro' }],
  events: {
    order: [{ user: 'u', at: '2024-05-01T10:00Z', amount: 5, country: 'US', tags: ['a'] }],
    visit: [{ user: 'u', at: '2024-05-01T10:00Z', pages: 1 }],
  },
  entity: 'user',
};

// The marks show where the caret must be.
test.each([
  ['SUM(order.«amuont») OVER 7d', /did you mean amount\?/],
  ['SUM(«ordr».amount) OVER 7d', /did you mean order\?/],
  ['SUM(«amount» WHERE order.amount > 0) OVER 7d', /did you mean order\.amount\?/],
  ['«SUMM»(order.amount) OVER 7d', /did you mean SUM\?/],
  ['«LENGHT»(plan)', /did you mean LENGTH\?/],
  ['«SUM(order.amount)»', /needs OVER/],
  ['«MAX(1, 2)»', /GREATEST/],
  ['SUM(«order.country») OVER 7d', /SUM takes numbers or durations, but order\.country is string/],
  ['«order.amount»', /LAST\(order\.amount\) OVER ALL/],
  ['SUM(«order») OVER 7d', /COUNT\(order\)/],
  ['COUNT(«*») OVER 7d', /COUNT\(order\)/],
  ["COUNT(order WHERE «plan» = 'pro') OVER 7d", /spine column, which may not appear inside/],
  ['MAX(«NOW()» - order.at) OVER 7d', /may not appear inside/],
  ['SUM(order.amount * «visit».pages) OVER 7d', /one source/],
  ['COUNT(order WHERE «order.amount») OVER 7d', /true or false/],
  ['COUNT(order) OVER «7»', /7 EVENTS.*7d/],
  ['COUNT(order) OVER «3M»', /months and years vary/],
  ['COUNT(order) OVER «0d»', /longer than zero/],
  ['COUNT(order) OVER ALL «HOP» 1h', /only a duration window/],
  ['COUNT(order) OVER 1d «INCLUSIV»', /did you mean INCLUSIVE/],
  ["COUNT(order) OVER SINCE DAY IN «'Europe/Pariss'»", /did you mean Europe\/Paris/],
  ['COUNT(order) OVER 1d OFFSET «-1h»', /see the future/],
  ['COUNT(order) OVER «NEXT 1d»', /only a label/],
  ['MAX(COUNT(order) OVER «NEXT 1d») OVER 7d', /only a label/],
  ['«COUNT(order) OVER 1d PER (country)»', /the spine has no column 'country'/],
  ['COUNT(order) BY «order.tags» OVER 1d', /plain value/],
  ['PERCENTILE(order.amount, «90») OVER 7d', /from 0 to 1/],
  ['SUM(order.amount «RESPECT NULLS») OVER 7d', /always skips nulls/],
  ['«plan + 1»', /'\+' cannot take plan \(string\) and 1 \(int\)/],
  ["IF(TRUE, 1, «'a'»)", /another branch gives int/],
  ["DATEDIFF(«'dya'», at, at)", /did you mean day/],
  ["at > «'May'»", /is not a time/],
  ["REGEXP_LIKE(plan, «'('»)", /not a regular expression/],
  ["plan = «'pro»", /never closed/],
  ['plan = «“»pro”', /straight quotes/],
])('%s is refused, with a caret and a fix', async (marked, expected) => {
  const text = marked.replace(/[«»]/g, '');
  const { message, problems } = await failure(workspace().hindcast.features({ ...REQUEST, features: { x: text } }));
  expect(message).toMatch(expected);
  expect(problems).toMatchObject([
    { place: { text, start: marked.indexOf('«'), end: marked.indexOf('»') - 1 }, hint: expect.any(String) },
  ]);
});

test('several mistakes are reported together, each once', async () => {
  const features = ['a = SUM(order.amont) OVER 1d', 'b = a + 1', 'plan = 1'];
  const { message } = await failure(workspace().hindcast.features({ ...REQUEST, features }));
  expect(message).toBe(`order has no column 'amont'
  a = SUM(order.amont) OVER 1d
                ^^^^^
hint: did you mean amount?

the spine already has a column 'plan'
  plan = 1
  ^^^^
hint: give the feature another name`);
});

test('a leak is refused before any file is opened', async () => {
  const request = { spine: 'no-such-file.csv', features: ['x = Y + 1'], labels: ['y = COUNT(e) OVER NEXT 1d'] };
  expect((await failure(workspace().hindcast.features(request))).problems).toMatchObject([{ code: 'leak' }]);
});

test.each([
  ['depth', `${'('.repeat(5000)}1${')'.repeat(5000)}`],
  ['a chain', Array(5000).fill('1').join('+')],
  ['signs', `${'-'.repeat(5000)}plan`],
  ['length', `'${'a'.repeat(200_000)}'`],
  ['repeated subjects', `${'CASE '.repeat(40)}1${' WHEN 1 THEN 1 WHEN 2 THEN 2 END'.repeat(40)}`],
  ['nested aggregates', `${'MAX('.repeat(9)}order.amount${') OVER 1d'.repeat(9)}`],
])('an expression past the limit of %s is refused', async (_, x) => {
  expect((await failure(workspace().hindcast.features({ ...REQUEST, features: { x } }))).problems[0].code).toBe(
    'limit',
  );
});

test('an expression just inside the limit of depth runs', async () => {
  expect(await valuesOf([Array(250).fill('n').join(' + ')], { n: 2 })).toEqual([500]);
});

test('no run of tokens gives anything but a result or a problem', async () => {
  const words =
    `( ( ) ) , [ ] . + - * / % || = < NOT AND IS NULL IN LIKE CASE WHEN THEN END CAST AS int 1 2.5 1d 'a' plan at
    order order.amount order.tags order.at SUM( LAST( MEDIAN( LAST_K( COALESCE( SIZE( MAP( OVER ALL BY WHERE PER ()`.split(
      /\s+/,
    );
  const soup = fc.array(fc.constantFrom(...words), { minLength: 1, maxLength: 7 }).map((tokens) => tokens.join(' '));
  const { expression } = fc.letrec((tie) => ({
    leaf: fc.constantFrom(
      '1',
      '2.5',
      'NULL',
      "'a'",
      '1d',
      'TRUE',
      '[]',
      '[1]',
      'order.amount',
      'order.tags',
      'order.at',
      'order.country',
    ),
    call: fc
      .tuple(
        fc.constantFrom(
          'COALESCE',
          'LIST',
          'MAP',
          'SIZE',
          'CONTAINS',
          'GREATEST',
          'IF',
          'MD5',
          'FLATTEN',
          'JOIN',
          'LIST_SUM',
        ),
        fc.array(tie('expression'), { maxLength: 3 }),
      )
      .map(([name, args]) => `${name}(${args.join()})`),
    infix: fc
      .tuple(tie('expression'), fc.constantFrom('+', '*', '/', '=', '<', '||', 'OR'), tie('expression'))
      .map((parts) => `(${parts.join(' ')})`),
    expression: fc.oneof({ maxDepth: 2 }, tie('leaf'), tie('call'), tie('infix')),
  }));
  const aggregated = fc
    .tuple(fc.constantFrom('SUM', 'LAST', 'MEDIAN', 'MODE', 'HISTOGRAM', 'COUNT', 'MAX', 'STDDEV'), expression)
    .map(([name, value]) => `${name}(${value} WHERE order.amount > 0) OVER ALL`);
  const hindcast = new Hindcast({ lake: workspace().path('lake'), threads: 1 });
  let accepted = 0;
  for (const x of fc.sample(fc.oneof(soup, aggregated, aggregated), { seed: 3, numRuns: 600 })) {
    const outcome = await hindcast.features({ ...REQUEST, features: { x } }).catch((error) => error);
    if (outcome instanceof Error) expect(outcome, `${x}: ${outcome.stack}`).toBeInstanceOf(HindcastError);
    else accepted++;
  }
  expect(accepted).toBeGreaterThan(100);
});
