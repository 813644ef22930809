import { expect, test } from 'vitest';
import { addressOf, folderOf, inside } from '../../src/io/location.ts';

test('the key of an s3:// URL is taken as typed', () => {
  for (const Key of ['', 'a/b.las', 'site 1/a%20b#2?.las', 'me@home/../a.las'])
    expect(addressOf(`s3://my.scans/${Key}`)).toEqual({ Bucket: 'my.scans', Key });
  expect([inside('s3://scans/a/', 'b'), folderOf('s3://scans/a/b')]).toEqual(['s3://scans/a/b', 's3://scans/a']);
});

test.each(['s3://id:secret@scans/a', 's3://id:sec/ret@scans/a', 's3:///secret'])('%s is refused, unrepeated', (url) => {
  expect(() => addressOf(url)).toThrow(/^An s3:\/\/ URL (?!.*sec)/);
});
