/** The indices of the values, from the least up. Ties keep their order. */
export function orderOf(values: Float64Array): Uint32Array {
  // A plain sort and a search for each value are several times quicker than a sort with a comparison function.
  const sorted = values.toSorted();
  const order = new Uint32Array(values.length);
  const taken = new Uint32Array(values.length);
  for (let index = 0; index < values.length; index++) {
    const first = countBelow(sorted, values[index]);
    order[first + taken[first]++] = index;
  }
  return order;
}

export function countBelow(sorted: Float64Array, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The mean of the `k` highest values, where each counts as often as its weight. It takes linear time on average. */
export function topMean(values: Float64Array, weights: Float64Array, k: number): number {
  const open = new Uint32Array(values.length);
  for (let index = 0; index < open.length; index++) open[index] = index;
  let count = open.length;
  let wanted = k;
  let total = 0;
  while (count > 0) {
    const pivot = values[open[count >>> 1]];
    let above = 0;
    let level = 0;
    let sumAbove = 0;
    for (let place = 0; place < count; place++) {
      const index = open[place];
      if (values[index] > pivot) {
        above += weights[index];
        sumAbove += weights[index] * values[index];
      } else if (values[index] === pivot) level += weights[index];
    }
    const higher = above > wanted;
    if (!higher) {
      if (above + level >= wanted) return (total + sumAbove + (wanted - above) * pivot) / k;
      total += sumAbove + level * pivot;
      wanted -= above + level;
    }
    let kept = 0;
    for (let place = 0; place < count; place++)
      if (higher ? values[open[place]] > pivot : values[open[place]] < pivot) open[kept++] = open[place];
    count = kept;
  }
  return total / k;
}
