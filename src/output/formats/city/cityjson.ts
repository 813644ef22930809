// CityJSON 2.0, and CityJSONSeq, which has a line for each feature. Objects go out as their cells come.
// CityJSON has one list of vertices for them all, which waits in a spool.

import type { Cell } from '../../../core/cells.js';
import { release } from '../../../core/release.js';
import { SIGNATURE } from '../../../core/signature.js';
import { crsLabel, isLocal } from '../../../crs/crs.js';
import { STEPS_IN_UNIT } from '../../../mesh/buildings.js';
import { keptPart } from '../../../mesh/part.js';
import { arraysOfPatch, type CulledPatch } from '../../../mesh/patch.js';
import { type Counts, drainSpools, type NoticingContext, type OnBytes, type PatchWriter } from '../mesh-writer.js';
import { buildingFeature } from './building-feature.js';
import type { CityFeature } from './feature.js';
import { Keys } from './keys.js';
import { buildingsStandingIn } from './standing.js';
import { surfaceFeatures } from './surface-features.js';

/** Coordinates count from a multiple of this many steps near the first vertex, so that they fit 32 bits. */
const ORIGIN_STEPS = 1000 * STEPS_IN_UNIT;

/** The start of the object, up to its list of city objects. */
function frontOf(origin: number[], code: number | undefined): string {
  const front = JSON.stringify({
    type: 'CityJSON',
    version: '2.0',
    metadata: { title: SIGNATURE, referenceSystem: code && `https://www.opengis.net/def/crs/EPSG/0/${code}` },
    transform: { scale: origin.map(() => 1 / STEPS_IN_UNIT), translate: origin.map((steps) => steps / STEPS_IN_UNIT) },
  });
  return `${front.slice(0, -1)},"CityObjects":{`;
}

function verticesText({ vertices }: CityFeature, [x, y, z]: number[]): string {
  const triples: string[] = [];
  for (let at = 0; at < vertices.length; at += 3)
    triples.push(`[${vertices[at] - x},${vertices[at + 1] - y},${vertices[at + 2] - z}]`);
  return triples.join();
}

function membersText(objects: [string, object][]): string {
  return objects.map(([key, object]) => `${JSON.stringify(key)}:${JSON.stringify(object)}`).join();
}

function lineOf(feature: CityFeature, origin: number[]): string {
  const objects = feature.objects(0);
  const id = JSON.stringify(objects[0][0]);
  return `{"type":"CityJSONFeature","id":${id},"CityObjects":{${membersText(objects)}},"vertices":[${verticesText(feature, origin)}]}\n`;
}

/** Takes one patch for each cell. */
export function cityJsonWriter({ sink, spool, crs, notice }: NoticingContext, isSequence: boolean): PatchWriter {
  if (crs && !crs.code && !isLocal(crs))
    notice(`CityJSON names a CRS only by its EPSG code, and ${crsLabel(crs)} has none. --crs can give one.`);
  const encode = (text: string): Uint8Array => new TextEncoder().encode(text);
  const [keys, heldVertices] = [new Keys(), spool('vertices')];
  const counts = { vertices: 0, triangles: 0, buildings: 0 };
  let origin: number[] | undefined;

  async function begin({ vertices }: CityFeature): Promise<number[]> {
    const near = vertices.slice(0, 3).map((steps) => ORIGIN_STEPS * Math.round(steps / ORIGIN_STEPS));
    await sink.write(encode(frontOf(near, crs?.code) + (isSequence ? '},"vertices":[]}\n' : '')));
    return near;
  }

  async function write(features: CityFeature[], from: number[]): Promise<void> {
    let [objects, vertices] = ['', ''];
    for (const feature of features) {
      const before = counts.vertices > 0 ? ',\n' : '\n';
      objects += isSequence ? lineOf(feature, from) : before + membersText(feature.objects(counts.vertices));
      if (!isSequence) vertices += before + verticesText(feature, from);
      counts.vertices += feature.vertices.length / 3;
      counts.triangles += feature.triangles;
    }
    await sink.write(encode(objects));
    if (!isSequence) await heldVertices.push(encode(vertices));
  }

  return {
    async add(culled: CulledPatch): Promise<void> {
      const part = keptPart(culled);
      keys.enterCell(culled.cell as Cell);
      const buildings = buildingsStandingIn(part).map((building) => buildingFeature(building, keys));
      const features = [...buildings, ...surfaceFeatures(part, keys)];
      release(...arraysOfPatch(culled.patch));
      if (features.length === 0) return;
      counts.buildings += buildings.length;
      origin ??= await begin(features[0]);
      await write(features, origin);
    },

    async finish(onBytes: OnBytes): Promise<Counts> {
      if (isSequence || !origin) return counts;
      await sink.write(encode('\n},"vertices":['));
      await drainSpools([heldVertices], sink, onBytes);
      await sink.write(encode('\n]}\n'));
      return counts;
    },
  };
}
