// Tells the format of a file of footprints by its first bytes, and loads the reader for it.

import { inputError } from '../../core/errors.js';
import { utf16Of } from '../../core/text.js';
import { ByteStream } from '../../io/byte-stream.js';
import type { FeatureFile, Notice } from './feature.js';
import { isShapefileName } from './files.js';

const HEAD_BYTES = 4096;

export async function openFeatures(path: string, notice: Notice): Promise<FeatureFile> {
  const input = ByteStream.ofFile(path, path);
  const head = await input.take(HEAD_BYTES).finally(() => input.close());
  const start = head.toString('latin1');
  if (head.length === 0) throw inputError(path, 'it is empty.');
  if (start.startsWith('PK\x03\x04')) throw inputError(path, 'it is a zip archive. Unpack it first.');
  if (start.startsWith('\x1f\x8b')) throw inputError(path, 'it is compressed with gzip. Unpack it first.');
  if (start.startsWith('SQLite format 3\0')) return (await import('./geopackage.js')).openGeoPackage(path, notice);
  if (isShapefileName(path)) return (await import('./shapefile.js')).openShapefile(path, notice);
  if (/\.(shx|dbf|prj|cpg)$/i.test(path)) throw inputError(path, 'it is a side file of a Shapefile. Give the .shp.');
  if (/^[\s\p{Cc}]*([{[]|$)/u.test(new TextDecoder(utf16Of(head)).decode(head)))
    return (await import('./geojson.js')).openGeoJson(path, notice);
  throw inputError(path, '--footprints needs GeoJSON, a GeoPackage or a Shapefile, and this is none of them.');
}
