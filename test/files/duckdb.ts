/** DuckDB, as a second implementation to write files and to read them. */
import { DuckDBInstance } from '@duckdb/node-api';
import { scratch } from './helpers.ts';

const settings = { threads: '1', autoinstall_known_extensions: 'false' };
export const connection = await (await DuckDBInstance.create(':memory:', settings)).connect();

export async function query(sql: string): Promise<unknown[][]> {
  return (await connection.runAndReadAll(sql)).getRowsJS();
}

/** Saves a query's rows, and gives the path. */
export async function copied(sql: string, name: string, options = ''): Promise<string> {
  const path = scratch(name);
  await connection.run(`COPY (${sql}) TO '${path}' ${options && `(${options})`}`);
  return path;
}
