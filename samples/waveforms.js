// Finds where the strongest echo of the first few pulses came from. Usage: node samples/waveforms.js [FILE]
import { open } from 'lasmap';

const las = open(process.argv[2] ?? new URL('data/waveforms.las', import.meta.url));
for (const waveform of las.waveforms({ end: 5 })) {
  const { point, volts, times } = waveform;
  const peak = volts.indexOf(Math.max(...volts));
  const { z } = waveform.position(peak);
  console.log(
    `Point ${point.index} at z ${point.z.toFixed(1)}: ` +
      `${volts[peak].toFixed(2)} V after ${times[peak] / 1000} ns, from z ${z.toFixed(1)}`,
  );
}
las.close();
