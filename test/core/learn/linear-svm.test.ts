import { expect, test } from 'vitest';
import { linearSvm } from '../../../core/learn/solvers/linear/linear-svm.ts';
import { valuesOn } from '../../../core/learn/solvers/linear/plane.ts';
import { dot } from '../../../core/math/vector.ts';

// Simulated by a formula, so that any program can make the same points.
const cloud = (count, offset) =>
  [1, 2, 3].map((k) =>
    Float64Array.from({ length: count }, (_, i) => Math.sin((i + 1) * (k * k + offset + 0.3)) + offset / k),
  );
const losses = (values, y) => values.reduce((sum, value) => sum + Math.max(0, 1 - y * value), 0);

// The objectives that LIBSVM reaches, through scikit-learn's SVC with a tolerance of 1e-8.
test.each([
  [0.5, 1, 600.00006],
  [1.2, 0.01, 4.73629],
  [1.2, 1, 393.08073],
  [1.2, 50, 19585.01244],
  [3, 1, 1.99124],
])('offset %d and C = %d reach the objective %d', (offset, C, objective) => {
  const [positive, negative] = [cloud(300, offset), cloud(900, 0)];
  const plane = linearSvm(positive, negative, C);
  const reached =
    dot(plane.w, plane.w) / 2 +
    C * (losses(valuesOn(plane, positive), 1) + losses(valuesOn(plane, negative), -1));
  expect(Math.abs(reached / objective - 1)).toBeLessThan(1e-3);
});
