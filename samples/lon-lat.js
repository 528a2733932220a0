// Prints the longitude and latitude of a few points, with proj4. Usage: node samples/lon-lat.js [FILE [PROJ]]
import { open } from 'lasmap';
import proj4 from 'proj4';

// Neither lasmap nor proj4 has an EPSG database. proj4 knows the UTM zones; for another code, pass its PROJ string.
proj4.defs('EPSG:26995', '+proj=tmerc +lat_0=29.5 +lon_0=-90.3333333333333 +k=0.99995 +x_0=700000 +ellps=GRS80');

const las = open(process.argv[2] ?? new URL('data/terrain.las', import.meta.url));
const { wkt, epsg, unit } = las.crs ?? {};
const definition = process.argv[3] ?? (proj4.defs(`EPSG:${epsg}`) ? `EPSG:${epsg}` : wkt);
if (!definition)
  throw new Error(`proj4 does not know this file's coordinate system (EPSG:${epsg}); pass a PROJ string`);

// The file's own unit overrides the definition's: many files name a system in metres and are in feet.
const projection = new proj4.Proj(definition);
const factor = unit?.metres ? unit.metres / (projection.to_meter ?? 1) : 1;
const { forward } = proj4(projection, 'EPSG:4326');

for (const { x, y } of las.points({ step: Math.ceil(las.pointCount / 5) || 1 })) {
  const [longitude, latitude] = forward([x * factor, y * factor]);
  console.log(longitude.toFixed(6), latitude.toFixed(6));
}
las.close();
