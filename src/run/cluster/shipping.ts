// Workers write only to the store, and may see nothing else. This carries a project's files and local inputs in and out.

import { basename } from 'node:path';
import { explain } from '../../core/errors.js';
import { loadBytes } from '../../read/byte-stream.js';
import { folderOf, inside, isS3 } from '../../storage/location.js';
import { copyFile } from '../../storage/storage.js';
import type { BlobRef } from '../../store/blobs.js';
import type { BlockRef } from '../../store/block.js';
import type { Segment } from '../../store/segment.js';
import type { SourcedPacket } from '../store-tasks.js';

function isBlockList(value: unknown): value is BlockRef[] {
  return Array.isArray(value) && Boolean(value[0]?.segment);
}

export class Shipping {
  readonly #folder: string;
  /** For a project's file, its copy in the store. */
  readonly #copies = new Map<string, Promise<BlobRef>>();

  constructor(folder: string) {
    this.#folder = folder;
  }

  async #copyIn(path: string): Promise<BlobRef> {
    const copy = inside(this.#folder, `kept-${basename(path)}`);
    await copyFile(path, copy).catch((error: unknown) => {
      throw explain(error, 'project', `Cannot copy ${path} to the store`);
    });
    return { kind: 'file', path: copy, isShared: true, lasts: true };
  }

  async #shared(block: BlockRef): Promise<BlockRef> {
    const { blob } = block.segment;
    if (blob.kind === 'memory' || blob.isShared) return block;
    if (!this.#copies.has(blob.path)) this.#copies.set(blob.path, this.#copyIn(blob.path));
    return { ...block, segment: { ...block.segment, blob: await (this.#copies.get(blob.path) as Promise<BlobRef>) } };
  }

  async withSharedBlocks(input: Record<string, unknown>): Promise<Record<string, unknown>> {
    const shared = { ...input };
    for (const [name, value] of Object.entries(input)) {
      if (!isBlockList(value)) continue;
      const blocks: BlockRef[] = [];
      for (const block of value) blocks.push(await this.#shared(block));
      shared[name] = blocks;
    }
    return shared;
  }

  /** With a folder as the store, workers share the inputs' disk too. They never share this machine's scratch files. */
  async withLocalBytes(sourced: SourcedPacket): Promise<SourcedPacket> {
    const { name, packet, path } = sourced;
    if (packet.kind === 'batch' || !('path' in packet.bytes) || isS3(packet.bytes.path)) return sourced;
    if (packet.bytes.path === path && !isS3(this.#folder)) return sourced;
    return { ...sourced, packet: { ...packet, bytes: await loadBytes(name, packet.bytes) } };
  }

  /** Moves the files that task `id` made into a project's `folder`, and gives them the names that it asked for. */
  async adopt(output: unknown, id: string, folder: string, key: string): Promise<void> {
    const { segment } = (output ?? {}) as { segment?: Segment };
    const made: (Pick<Segment, 'key'> & Partial<Segment>)[] = Array.isArray(output) ? output : segment ? [segment] : [];
    for (const file of made.filter((each) => each.key.startsWith(id))) {
      const source = inside(this.#folder, file.key);
      file.key = key + file.key.slice(id.length);
      const path = inside(folder, file.key);
      await copyFile(source, path).catch((error: unknown) => {
        throw explain(error, 'output', `Cannot write to ${folderOf(folder)}`);
      });
      if (!file.blob) continue;
      this.#copies.set(path, Promise.resolve(file.blob));
      file.blob = { kind: 'file', path, lasts: true };
    }
  }
}
