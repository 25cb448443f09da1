// Builds FCS bytes without Sluice's writer, so that the reader can be given faults.

const pad = (value, fill = ' ') => String(value).padStart(8, fill);

/**
 * `keywords` override those of a file of two 16-bit channels; null removes one. `header` and `text` change the
 * offsets of DATA, and `edit` the finished TEXT.
 */
export function buildFcs({
  version = '3.1',
  keywords = {},
  data = u16(1, 2, 3, 4, 5, 6),
  header = (span) => span,
  text = (span) => span,
  edit = (segment) => segment,
} = {}) {
  const segmentFor = ([begin, end]) => {
    const all = {
      $BEGINDATA: pad(begin, '0'),
      $ENDDATA: pad(end, '0'),
      $NEXTDATA: pad(0, '0'),
      $MODE: 'L',
      $DATATYPE: 'I',
      $BYTEORD: '1,2,3,4',
      $PAR: 2,
      $TOT: 3,
      ...Object.fromEntries(
        ['A', 'B'].flatMap((name, n) =>
          Object.entries({ N: name, B: 16, R: 1024, E: '0,0' }).map(([key, value]) => [
            `$P${n + 1}${key}`,
            value,
          ]),
        ),
      ),
      ...keywords,
    };
    return edit(
      `/${Object.entries(all)
        .filter(([, value]) => value !== null)
        .flat()
        .join('/')}/`,
    );
  };
  const begin = 58 + segmentFor([0, 0]).length;
  const span = [begin, begin + data.length - 1];
  const offsets = [58, begin - 1, ...header(span), 0, 0].map((offset) => pad(offset)).join('');
  return Buffer.concat([Buffer.from(`FCS${version}    ${offsets}${segmentFor(text(span))}`, 'latin1'), data]);
}

export const u16 = (...values) => Buffer.from(Uint16Array.from(values).buffer);
export const f32 = (...values) => Buffer.from(Float32Array.from(values).buffer);
export const FLOATS = { $DATATYPE: 'F', $P1B: 32, $P2B: 32 };

export function chained(first, ...rest) {
  if (rest.length === 0) return buildFcs(first);
  const { length } = buildFcs(first);
  return Buffer.concat([
    buildFcs({ ...first, keywords: { ...first.keywords, $NEXTDATA: pad(length, '0') } }),
    chained(...rest),
  ]);
}
