import { recipeOf, saveRecipe } from '../../batch/recipe.ts';
import { runBatch } from '../../batch/run-batch.ts';
import type { Handlers } from '../engine.ts';
import { target } from './exporting.ts';

export const batchingHandlers: Handlers<'saveRecipe' | 'runBatch'> = {
  saveRecipe: (engine, { group, path, ...steps }) =>
    engine.job(async (progress) => {
      target(engine.open, path, '.json');
      const recipe = await recipeOf(engine.open, group, steps, progress);
      saveRecipe(path, recipe);
      return { notes: recipe.notes };
    }),

  runBatch: (engine, { group, inputs, out, ...steps }) =>
    engine.job(async (progress) =>
      runBatch({ inputs, out, recipe: await recipeOf(engine.open, group, steps, progress) }, progress),
    ),
};
