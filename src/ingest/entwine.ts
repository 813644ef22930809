// An Entwine point tile set: ept.json, LAZ files in ept-data, and JSON files about them that hold no points.

import { inputError, quote } from '../core/errors.js';
import { decodeText } from '../core/text.js';
import { parseCrs } from '../crs/crs.js';
import type { ByteStream } from '../io/byte-stream.js';
import type { Source } from './source.js';

interface Ept {
  dataType?: string;
  srs?: { authority?: string; horizontal?: string; vertical?: string; wkt?: string };
}

export const EPT_FILE = /(?<=^|[\\/])ept\.json$/;
const LARGEST_FILE = 1 << 20;

async function readEpt(source: Source): Promise<Ept> {
  const input = (await source.open(new AbortController().signal)) as ByteStream;
  try {
    return JSON.parse(decodeText(await input.take(LARGEST_FILE))) ?? {};
  } catch (error) {
    throw error instanceof SyntaxError ? inputError(source.name, `it is not JSON (${error.message}).`) : error;
  } finally {
    input.close();
  }
}

/** Of the files that belong to such a set only the points stay, and they get its CRS. */
export async function withEntwineSets(listed: Source[]): Promise<Source[]> {
  let sources = listed;
  for (const root of listed.filter(({ name }) => EPT_FILE.test(name))) {
    const { dataType = 'laszip', srs = {} } = await readEpt(root);
    if (dataType !== 'laszip')
      throw inputError(
        root.name,
        `its points are stored as ${quote(String(dataType))}, and hermesh reads Entwine's laszip. Convert them with pdal translate.`,
      );
    const codes = srs.authority === 'EPSG' ? [srs.horizontal, srs.vertical].filter(Boolean).join('+') : '';
    const crs = parseCrs(codes) ?? parseCrs(String(srs.wkt ?? ''));
    const own = root.name.replace(EPT_FILE, 'ept');
    sources = sources.flatMap((source) => {
      if (source.name.startsWith(`${own}-data`)) return { ...source, found: false, description: { crs } };
      return source === root || source.name.startsWith(`${own}-`) ? [] : source;
    });
  }
  return sources;
}
