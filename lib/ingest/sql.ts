/** Events defined by a SQL query over files. DuckDB runs it, and is loaded only for this. */
import { createHash } from 'node:crypto';
import { fail } from '../core/errors.ts';
import type { Job } from '../runtime/job.ts';
import type { Candidate } from './identity.ts';

const NAME = 'the SQL query';

/** The query's rows, as a temporary Parquet file. */
export async function runSql(sql: string, job: Job): Promise<Candidate> {
  const { DuckDBInstance, StatementType } = await import('@duckdb/node-api').catch(() =>
    fail('option', 'a source defined by SQL needs DuckDB', { hint: 'npm install @duckdb/node-api' }),
  );
  const path = job.temporaryPath();
  const instance = await DuckDBInstance.create(':memory:', {
    autoinstall_known_extensions: 'false',
    // One thread gives the same rows in the same order each time, so that a second run is known to be a repeat.
    threads: '1',
    memory_limit: `${Math.floor(job.memory / 2)}B`,
    temp_directory: job.temporaryPath(),
  });
  const connection = await instance.connect();
  try {
    await connection.run("SET TimeZone = 'UTC'");
    const query = sql.replace(/[\s;]+$/, '');
    const statements = await connection.extractStatements(query);
    if (statements.count !== 1 || (await statements.prepare(0)).statementType !== StatementType.SELECT) {
      throw new Error('it must be one SELECT statement');
    }
    await connection.run(`COPY (${query}\n) TO '${path.replaceAll("'", "''")}' (FORMAT parquet)`);
  } catch (error) {
    const cause = (error as Error).message
      .replace(/^Failed to \w+ statements?: /, '')
      .split('\n\n')[0]
      .replaceAll('\n', ' ');
    fail('syntax', cause, {
      place: { file: NAME },
      hint: "the dialect is DuckDB's, as in SELECT * FROM 'orders/*.csv' WHERE total > 0",
    });
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
  return { name: NAME, path, known: `sql:${createHash('sha256').update(sql.trim()).digest('hex')}` };
}
