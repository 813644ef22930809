// Writes what comes from the table of options: the manual's tables of flags, and the JSON Schema of pipelines.
// In a page, a table stands between `<!-- flags: NAMES -->` and `<!-- end -->`. NAMES are groups of options, or one
// method, or `together` for the flags that depend on each other.

import { execSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const SOURCES = ['core/option-schema', 'core/option-checks', 'core/options', 'api/pipeline/schema'];
const SCHEMA_PATH = 'pipelines/schema/pipeline.schema.json';
const OUTCOMES = { needs: 'Error', conflict: 'Error', overruled: 'No effect', idle: 'Note' };

const code = (text) => `\`${text}\``;
const capitalised = (text) => text.replace(/^[a-z](?!\w*,)/, (letter) => letter.toUpperCase());
/** The table's own text is plain, for a terminal. */
const markedUp = (text) => text.replace(/(?<= |^)(--[a-z-]+|\w+:\/\/\S+)/g, code).replaceAll(' x ', ' × ');

function markdownTable(rows) {
  const cells = rows.map((row) => row.map((cell) => cell.replaceAll('|', '\\|')));
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const line = (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [cells[0], widths.map((width) => '-'.repeat(width)), ...cells.slice(1)].map(line).join('\n');
}

function flagTable({ OPTION_SPECS, FORMAT_LABELS, spelled }, names) {
  const rows = names.map((name) => {
    const { placeholder, describe, more, otherwise, default: value, group, methods, formats } = OPTION_SPECS[name];
    const takers = group === 'Method' ? undefined : (methods?.map(code) ?? formats?.map((each) => FORMAT_LABELS[each]));
    const usual = value === false || value === 0 ? 'Off' : value === undefined || value === true ? '' : code(value);
    return [
      code([spelled(value === true ? `${name} false` : name), placeholder].filter(Boolean).join(' ')),
      [`${markedUp(describe)}.`, more].filter(Boolean).join(' '),
      otherwise ? capitalised(markedUp(otherwise)) : usual,
      takers?.join(', ') ?? '',
    ];
  });
  const isFilled = (_, column) => rows.some((row) => row[column]);
  return markdownTable([['Flag', 'Meaning', 'Default', 'Only for'], ...rows].map((row) => row.filter(isFilled)));
}

function rulesTable({ OPTION_SPECS, spelled }) {
  const shown = (condition) => code(spelled(condition));
  const rows = Object.entries(OPTION_SPECS).flatMap(([name, { rules = [] }]) =>
    rules
      .filter(({ other }) => other !== 'mesh arrays')
      .map(({ verdict, other, why, when = name, unless = [] }) => [
        when.startsWith(name) ? shown(when) : `${shown(name)} and ${shown(when)}`,
        `${verdict === 'needs' ? 'Without' : 'With'} ${shown(other)}`,
        unless.map(shown).join(', '),
        OUTCOMES[verdict],
        `${capitalised(markedUp(why))}.`,
      ]),
  );
  return markdownTable([['Flag', 'Given', 'Except with', 'Outcome', 'Why'], ...rows]);
}

function tableOf(source, [first, ...others]) {
  if (first === 'together') return rulesTable(source);
  const ofMethod = source.optionsIn('Method').filter((name) => source.OPTION_SPECS[name].methods.includes(first));
  return flagTable(source, ofMethod.length > 0 ? ofMethod : source.optionsIn(first, ...others));
}

/** Node cannot import TypeScript, and the build exports no table. */
async function loadSource() {
  const contents = SOURCES.map((path) => `export * from './src/${path}.ts';`).join('\n');
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    format: 'esm',
    write: false,
  });
  return import(`data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString('base64')}`);
}

/** The text that each page of the manual should have, by its path. */
export function pagesFrom(source) {
  const paths = readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []));
  const filled = (_, mark, names) => `${mark}\n\n${tableOf(source, names.split(' '))}\n\n<!-- end -->`;
  return new Map(
    paths.map((path) => [
      path,
      readFileSync(path, 'utf8').replace(/^(<!-- flags: (.*?) -->).*?<!-- end -->/gms, filled),
    ]),
  );
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const source = await loadSource();
  for (const [path, text] of pagesFrom(source)) writeFileSync(path, text);
  writeFileSync(SCHEMA_PATH, JSON.stringify(source.pipelineJsonSchema(), null, 2));
  execSync(`npx biome format --write ${SCHEMA_PATH}`);
}
