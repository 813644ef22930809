// PROJ strings, as a map of their words.

/** A word without a value, such as `+south`, has the empty one. */
export type Words = Map<string, string>;

/** In metres. */
export const [FOOT, US_FOOT] = [0.3048, 1200 / 3937];

const UNITS: Record<string, number> = {
  m: 1,
  km: 1000,
  dm: 0.1,
  cm: 0.01,
  mm: 0.001,
  ft: FOOT,
  'us-ft': US_FOOT,
  yd: 0.9144,
  'us-yd': 3600 / 3937,
  link: 0.201168,
  'ind-yd': 0.91439523,
  'ind-ft': 0.30479841,
};

/** In degrees east of Greenwich. */
const MERIDIANS: Record<string, number> = {
  greenwich: 0,
  athens: 23.7163375,
  bern: 7.4395833333,
  bogota: -74.0809166667,
  brussels: 4.367975,
  copenhagen: 12.577875,
  ferro: -17.6666666667,
  jakarta: 106.8077194444,
  lisbon: -9.1319061111,
  madrid: -3.687375,
  oslo: 10.7229166667,
  paris: 2.3372291667,
  rome: 12.4523333333,
  stockholm: 18.0582777778,
};

/** The EPSG codes of the datums that PROJ has names for. */
export const NAMED_DATUMS: Record<string, number> = {
  WGS84: 6326,
  NAD83: 6269,
  NAD27: 6267,
  GGRS87: 6121,
  potsdam: 6314,
  carthage: 6223,
  hermannskogel: 6312,
  ire65: 6299,
  nzgd49: 6272,
  OSGB36: 6277,
};

export function wordsOf(text: string): Words {
  return new Map([...text.matchAll(/\+([a-z_]\w*)(?:=(\S+))?/gi)].map(([, key, value = '']) => [key, value]));
}

export function textOfWords(words: Iterable<[string, string]>): string {
  return [...words].map(([key, value]) => (value === '' ? `+${key}` : `+${key}=${value}`)).join(' ');
}

/** In metres. With the prefix `v`, that of heights. */
export function unitOfWords(words: Words, prefix: '' | 'v' = ''): number | undefined {
  const [metres, parts = 1] = (words.get(`${prefix}to_meter`) ?? '').split('/').map(Number);
  return metres / parts || UNITS[words.get(`${prefix}units`) ?? ''];
}

export function meridianOf(words: Words): number {
  const meridian = words.get('pm') ?? '0';
  return MERIDIANS[meridian] ?? Number(meridian);
}
