export { type Preview, type PreviewOptions, preview } from './preview.js';
export { plotWaveform, type WaveformPlotOptions } from './waveform-plot.js';
