/** A CSV file of one entity's events, an hour apart from `first`, with these values. */
export const eventsCsv = (values, first = '2024-05-01T00:00:00Z', key = 'a') =>
  [
    'k,at,v',
    ...values.map((v, hour) => `${key},${new Date(Date.parse(first) + hour * 3_600_000).toISOString()},${v}`),
    '',
  ].join('\n');

export const ROLES = { entity: 'k', time: 'at' };

/** Every value of the source `e`, of any entity, in the order of its events. */
export async function storedValues(hindcast, version?) {
  const features = { values: 'FIRST_K(e.v, 100000) OVER ALL PER ()' };
  return (await hindcast.features({ spine: [{ at: '2200-01-01' }], features, version })).rows[0].values;
}
