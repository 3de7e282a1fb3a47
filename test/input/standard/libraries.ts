import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import * as v from 'valibot';
import { z } from 'zod';

/** One message in each library. `cents` is sent in euros, so a schema that ran twice would show. */
export const LIBRARIES: Record<string, any> = {
  zod: z.object({
    name: z.string().min(2),
    cents: z.number().transform((euros) => euros * 100),
    role: z.string().default('user'),
    tags: z.array(z.number()).optional(),
  }),
  valibot: toStandardJsonSchema(
    v.object({
      name: v.pipe(v.string(), v.minLength(2)),
      cents: v.pipe(
        v.number(),
        v.transform((euros) => euros * 100),
      ),
      role: v.optional(v.string(), 'user'),
      tags: v.optional(v.array(v.number())),
    }),
  ),
  arktype: type({
    name: 'string >= 2',
    cents: type('number').pipe((euros) => euros * 100),
    role: 'string = "user"',
    'tags?': 'number[]',
  }),
};

export const SENT = { name: 'Ada', cents: 2 };
export const PARSED = { name: 'Ada', cents: 200, role: 'user' };
