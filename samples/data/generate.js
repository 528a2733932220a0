// Writes the sample files. The scene is made up, and the same on every run.
import { create } from 'lasmap';

const WKT =
  'PROJCS["WGS 84 / UTM zone 32N",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],' +
  'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]],PROJECTION["Transverse_Mercator"],' +
  'PARAMETER["latitude_of_origin",0],PARAMETER["central_meridian",9],PARAMETER["scale_factor",0.9996],' +
  'PARAMETER["false_easting",500000],PARAMETER["false_northing",0],UNIT["metre",1],AUTHORITY["EPSG","32632"]]';
const ORIGIN = { x: 512000, y: 5403000, z: 0 };
const COMMON = { crs: { wkt: WKT }, offset: ORIGIN, creationDate: new Date('2026-01-01'), gpsTimeType: 'standard' };
const [WIDTH, DEPTH, SPACING] = [120, 80, 0.8];
const START_TIME = 451_000_000;
const folder = process.argv[2] ?? import.meta.dirname;

let seed = 1;
function random() {
  seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
  return seed / 2 ** 32;
}

const riverAt = (y) => 32 + 9 * Math.sin(y / 13);
const groundAt = (x, y) =>
  240 + 9 * Math.exp(-((x - 98) ** 2 + (y - 58) ** 2) / 900) - 3 * Math.exp(-((x - riverAt(y)) ** 2) / 70);
const HOUSES = [
  [56, 14, 8, 5],
  [78, 12, 7, 4.5],
  [60, 34, 6, 5],
  [102, 16, 9, 6],
];
const TREES = Array.from({ length: 34 }, (_, i) =>
  i < 14
    ? [2 + 14 * random(), DEPTH * random(), 3 + 1.5 * random()]
    : [56 + 62 * random(), 48 + 30 * random(), 2.5 + 2 * random()],
);

/** What a pulse meets on its way down. */
function surfacesAt(x, y) {
  const ground = { z: groundAt(x, y), classification: 2, intensity: 21000, color: [126, 146, 84] };
  const house = HOUSES.find(([cx, cy, dx, dy]) => Math.abs(x - cx) < dx && Math.abs(y - cy) < dy);
  if (house) {
    const z = groundAt(house[0], house[1]) + 8 - 0.6 * Math.abs(y - house[1]);
    return [{ z, classification: 6, intensity: 30000, color: [170, 82, 60] }];
  }
  if (Math.abs(x - riverAt(y)) < 3.5) return [{ z: 237.5, classification: 9, intensity: 3000, color: [62, 104, 140] }];
  const crown = Math.max(
    ...TREES.map(
      ([cx, cy, radius]) =>
        3 * radius * (1 - (Math.hypot(x - cx, y - cy) / radius) ** 2 / 2.2) * (Math.hypot(x - cx, y - cy) < radius),
    ),
  );
  if (crown <= 0) return [ground];
  const leaves = { z: ground.z + crown - 0.6 * random(), classification: 5, intensity: 11000, color: [52, 100, 48] };
  return random() < 0.4 ? [leaves, ground] : [leaves];
}

function* returnsAt(x, y, pulse) {
  const surfaces = surfacesAt(x, y);
  for (const [i, { color, intensity, ...surface }] of surfaces.entries()) {
    const shade = 0.92 + 0.16 * random();
    const point = { ...surface, x: ORIGIN.x + x, y: ORIGIN.y + y, intensity: Math.round(intensity * shade) };
    const timing = { returnNumber: i + 1, numberOfReturns: surfaces.length, gpsTime: START_TIME + pulse / 20_000 };
    yield [{ ...point, ...timing }, color.map((value) => Math.round(value * shade * 257))];
  }
}

const terrain = create(`${folder}/terrain.las`, {
  ...COMMON,
  pointFormat: 7,
  scale: { x: 0.01, y: 0.01, z: 0.01 },
  extraFields: [{ name: 'height', type: 'uint16', scale: 0.01, description: 'Metres above the ground' }],
});
for (let line = 0, pulse = 0; line < WIDTH / SPACING; line++) {
  for (let step = 0; step < DEPTH / SPACING; step++, pulse++) {
    const x = (line + 0.6 * random()) * SPACING;
    const y = ((line % 2 ? DEPTH / SPACING - 1 - step : step) + 0.6 * random()) * SPACING;
    for (const [point, [red, green, blue]] of returnsAt(x, y, pulse)) {
      const extra = { height: Math.max(0, point.z - groundAt(x, y)) };
      terrain.write({
        ...point,
        red,
        green,
        blue,
        scanAngle: (y - DEPTH / 2) / 8,
        scanDirection: line % 2 === 1,
        extra,
      });
    }
  }
}
terrain.finish();

const descriptor = { bitsPerSample: 8, sampleCount: 160, spacing: 1000, gain: 0.0125, offset: -0.1 };
/** Half the speed of light, in metres a picosecond. */
const RANGE_RATE = 1.499e-4;
const waveforms = create(`${folder}/waveforms.las`, { ...COMMON, waveforms: { descriptors: [descriptor] } });
for (let pulse = 0; pulse < 40; pulse++) {
  const points = Array.from(returnsAt(TREES[0][0] + 0.2 * pulse, TREES[0][1], pulse), ([point]) => point);
  const echoes = points.map((point) => ({ point, time: 30_000 + (points[0].z - point.z) / RANGE_RATE }));
  const samples = Array.from({ length: descriptor.sampleCount }, (_, i) => {
    const signal = echoes.map(
      ({ point, time }) => (point.intensity / 130) * Math.exp(-(((i * descriptor.spacing - time) / 3500) ** 2)),
    );
    return Math.round(8 + 4 * random() + signal.reduce((sum, value) => sum + value));
  });
  for (const { point, time } of echoes)
    waveforms.write({ ...point, waveLocation: time, waveDz: RANGE_RATE }, { samples });
}
waveforms.finish();
