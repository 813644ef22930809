// What a survey's classes mean for a town.

export const ROLE = { unknown: 0, ground: 1, building: 2, water: 3, bridge: 4, vegetation: 5, ignored: 6 } as const;

const CLASSES: [role: number, codes: number[]][] = [
  [ROLE.ground, [2, 8, 10, 11]],
  [ROLE.building, [6]],
  [ROLE.water, [9]],
  // The Dutch AHN has 26 for civil structures.
  [ROLE.bridge, [17, 26]],
  [ROLE.vegetation, [3, 4, 5]],
  // Wires and noise.
  [ROLE.ignored, [7, 13, 14, 15, 16, 18]],
];

export const ROLE_OF_CLASS = new Uint8Array(256).map(
  (_, code) => CLASSES.find(([, codes]) => codes.includes(code))?.[0] ?? ROLE.unknown,
);
