// The bundles call this in place of what Node 20 lacks. Nothing global is changed.
export { group as 'Map.groupBy' } from 'd3-array';
