import { add } from '../../core/arithmetic.ts';
import type { Integer } from '../../core/integers.ts';
import { NULL, type DataType } from '../../core/types.ts';
import { comparator, type Value } from '../../core/values.ts';
import { byType, on, type FunctionDefinition, type Signature } from '../signature.ts';

type Compare = (a: Value, b: Value) => number;
type Entries = Map<Value, Value>;

const innerType = (type: DataType): DataType =>
  type.kind === 'list' ? type.item : type.kind === 'map' ? type.key : NULL;

/** A signature whose evaluation needs the order of its first argument's items, or keys. */
const byItems = (shape: string, make: (compare: Compare) => (...args: never[]) => Value): Signature =>
  byType(shape, ([type]) => make(comparator(innerType(type))));

/** A Map tells byte arrays apart by identity, so those keys are searched for. */
function lookUp(map: Entries, key: Value, compare: Compare): Value | undefined {
  return key instanceof Uint8Array ? [...map].find(([other]) => compare(key, other) === 0)?.[1] : map.get(key);
}

const present = <Item>(list: readonly (Item | null)[]): Item[] => list.filter((item) => item !== null);

function total<Item extends Value>(list: readonly (Item | null)[], plus: (a: Item, b: Item) => Item): Item | null {
  const items = present(list);
  return items.length === 0 ? null : items.reduce(plus);
}

const sumFloats = (list: (number | null)[]): number | null => total(list, (a, b) => a + b);

function firstOfEach(list: Value[], compare: Compare): Value[] {
  const order = [...list.keys()].sort((a, b) => compare(list[a], list[b]));
  const firsts = new Set(order.filter((index, at) => at === 0 || compare(list[index], list[order[at - 1]]) !== 0));
  return list.filter((_, index) => firsts.has(index));
}

export const COLLECTION_FUNCTIONS: readonly FunctionDefinition[] = [
  {
    name: 'LIST',
    aliases: ['ARRAY'],
    summary: 'A list of values; also `[a, b]`.',
    seesNulls: true,
    signatures: [on('-> list<T>', () => []), on('T... -> list<T>', (...items: Value[]) => items)],
    examples: [['[1, 2.5, NULL]', '[1.0,2.5,null]']],
  },
  {
    name: 'MAP',
    summary: 'A map from a list of keys and a list of values. Null keys are left out, and the last of a key wins.',
    signatures: [
      on('list<K>, list<V> -> map<K, V>', (keys: Value[], values: Value[]) => {
        return new Map(keys.flatMap((key, index) => (key === null ? [] : [[key, values[index] ?? null] as const])));
      }),
    ],
    examples: [["MAP(['a', 'b'], [1, 2])", '{"a":1,"b":2}']],
  },
  {
    name: '[]',
    summary: "A list's item, from 0, or a map's value. Null if it is missing.",
    signatures: [
      on('list<T>, int -> T', (list: Value[], index: Integer) => list[Number(index)] ?? null),
      byItems('map<K, V>, K -> V', (compare) => (map: Entries, key: Value) => lookUp(map, key, compare) ?? null),
    ],
    examples: [
      ["['a', 'b'][1]", '"b"'],
      ["MAP(['a'], [1])['z']", 'null'],
    ],
  },
  {
    name: 'CONTAINS',
    summary: 'Whether text holds a part, a list an item, or a map a key.',
    signatures: [
      on('string, string -> bool', (text: string, part: string) => text.includes(part)),
      byItems(
        'list<T>, T -> bool',
        (compare) => (list: Value[], item: Value) => list.some((other) => compare(item, other) === 0),
      ),
      byItems(
        'map<K, V>, K -> bool',
        (compare) => (map: Entries, key: Value) => lookUp(map, key, compare) !== undefined,
      ),
    ],
    examples: [
      ["CONTAINS('hindcast', 'dc')", 'true'],
      ['CONTAINS([1, 2], 3)', 'false'],
    ],
  },
  {
    name: 'REVERSE',
    summary: 'Text or a list, back to front.',
    signatures: [
      on('string -> string', (text: string) => [...text].reverse().join('')),
      on('list<T> -> list<T>', (list: Value[]) => list.toReversed()),
    ],
    examples: [['REVERSE([1, 2])', '[2,1]']],
  },
  {
    name: 'SLICE',
    summary: 'A number of items from an index. The first is 0, and the last is -1.',
    signatures: [
      on('list<T>, int, int -> list<T>', (list: Value[], start: Integer, length: Integer) => {
        return list.slice(Number(start)).slice(0, Math.max(0, Number(length)));
      }),
    ],
    examples: [['SLICE([1, 2, 3, 4], 1, 2)', '[2,3]']],
  },
  {
    name: 'LIST_SORT',
    aliases: ['ARRAY_SORT'],
    summary: 'Smallest first, and nulls last.',
    signatures: [byItems('list<K> -> list<K>', (compare) => (list: Value[]) => list.toSorted(compare))],
    examples: [['LIST_SORT([3, NULL, 1])', '[1,3,null]']],
  },
  {
    name: 'LIST_DISTINCT',
    aliases: ['ARRAY_DISTINCT'],
    summary: 'The first of each item, in order.',
    signatures: [byItems('list<T> -> list<T>', (compare) => (list: Value[]) => firstOfEach(list, compare))],
    examples: [['LIST_DISTINCT([3, 1, 3])', '[3,1]']],
  },
  {
    name: 'LIST_MIN',
    aliases: ['ARRAY_MIN'],
    summary: 'The smallest item. Like the three below, it skips nulls, and is null if no item is left.',
    signatures: [
      byItems('list<K> -> K', (compare) => (list: Value[]) => total(list, (a, b) => (compare(b, a) < 0 ? b : a))),
    ],
    examples: [['LIST_MIN([3, NULL, 1])', '1']],
  },
  {
    name: 'LIST_MAX',
    aliases: ['ARRAY_MAX'],
    summary: 'The largest item.',
    signatures: [
      byItems('list<K> -> K', (compare) => (list: Value[]) => total(list, (a, b) => (compare(b, a) > 0 ? b : a))),
    ],
    examples: [['LIST_MAX([3, NULL, 1])', '3']],
  },
  {
    name: 'LIST_SUM',
    aliases: ['ARRAY_SUM'],
    summary: 'The total of the items.',
    signatures: [
      on('list<int> -> int', (list: (Integer | null)[]) => total(list, add)),
      on('list<float> -> float', sumFloats),
    ],
    examples: [['LIST_SUM([3, NULL, 1])', '4']],
  },
  {
    name: 'LIST_AVG',
    aliases: ['ARRAY_AVG'],
    summary: 'The mean of the items.',
    signatures: [
      on('list<float> -> float', (list: (number | null)[]) => {
        const sum = sumFloats(list);
        return sum === null ? null : sum / present(list).length;
      }),
    ],
    examples: [['LIST_AVG([3, NULL, 1])', '2.0']],
  },
  {
    name: 'FLATTEN',
    summary: 'The items of a list of lists, as one list.',
    signatures: [on('list<list<T>> -> list<T>', (lists: Value[]) => present(lists).flat())],
    examples: [['FLATTEN([[1], [2, 3]])', '[1,2,3]']],
  },
  {
    name: 'MAP_KEYS',
    summary: "A map's keys. Those of `BY` and `HISTOGRAM` are in ascending order.",
    signatures: [on('map<K, V> -> list<K>', (map: Entries) => [...map.keys()])],
    examples: [["MAP_KEYS(MAP(['a', 'b'], [1, 2]))", '["a","b"]']],
  },
  {
    name: 'MAP_VALUES',
    summary: "A map's values, in the order of its keys.",
    signatures: [on('map<K, V> -> list<V>', (map: Entries) => [...map.values()])],
    examples: [["MAP_VALUES(MAP(['a', 'b'], [1, 2]))", '[1,2]']],
  },
];
