export { type ExportFormat, type ExportOptions, type ExportResult, exportPoints } from './export-points.js';
export { waveformToCsv } from './waveform-csv.js';
