import { expect, test } from 'vitest';
import { openStore } from '../../lib/lake/store.ts';
import { workspace } from '../support/project.ts';

test('an object is written once, whole, and found under its folder', async () => {
  const store = openStore(workspace().path('lake'));
  expect([await store.get('a/b/c'), await store.describe('a/b/c'), await store.keys('a')]).toEqual([
    undefined,
    undefined,
    [],
  ]);
  const won = await Promise.all([...'12345678'].map((digit) => store.create('a/b/c', Buffer.from(digit.repeat(1000)))));
  expect(won.filter(Boolean)).toHaveLength(1);
  expect(String(await store.get('a/b/c'))).toBe(String(won.indexOf(true) + 1).repeat(1000));
  await store.create('ab/d', Buffer.from(''));
  expect(await store.keys('a')).toEqual(['a/b/c']);
  expect(await store.describe('a/b/c')).toMatchObject({ bytes: 1000 });
  await Promise.all([store.remove('a/b/c'), store.remove('a/none')]);
  expect(await store.keys('a')).toEqual([]);
});
