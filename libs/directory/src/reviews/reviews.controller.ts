import { Controller } from '@nestjs/common';
import { z } from 'zod';
import {
  defineRoute,
  Endpoint,
  idSchema,
  pageOf,
  pageQuery,
  Parsed,
  type Input,
  type Output,
} from '#libs/api';
import { reviewActionSchema, reviewSchema } from './review-schemas.js';
import { Reviews } from './reviews.js';

const tag = 'Reviews';
const one = { tag, access: { owner: 'reviews' }, response: reviewSchema } as const;

const listReviews = defineRoute({
  id: 'listReviews',
  method: 'GET',
  path: '/reviews',
  tag,
  summary: 'List reviews, oldest first',
  access: 'filtered',
  query: z.strictObject({
    ...pageQuery,
    organizationId: idSchema.optional(),
    connectionId: idSchema.optional(),
    userId: idSchema.optional(),
    status: reviewSchema.shape.status.optional(),
    type: reviewSchema.shape.type.optional(),
  }),
  response: pageOf(reviewSchema),
});

const getReview = defineRoute({
  ...one,
  id: 'getReview',
  method: 'GET',
  path: '/reviews/:id',
  summary: 'Read a review',
});

const resolveReview = defineRoute({
  ...one,
  id: 'resolveReview',
  method: 'POST',
  path: '/reviews/:id/resolve',
  summary: 'Resolve a review',
  body: z.strictObject({ action: reviewActionSchema }),
});

const resolveReviews = defineRoute({
  id: 'resolveReviews',
  method: 'POST',
  path: '/reviews/resolve',
  tag,
  summary: 'Resolve many reviews with one action',
  access: 'caller',
  body: z.strictObject({ ids: z.array(idSchema).min(1).max(1000), action: reviewActionSchema }),
  response: z.object({
    data: z.array(
      z.object({
        id: idSchema,
        review: reviewSchema.nullable(),
        error: z.object({ code: z.string(), detail: z.string() }).nullable(),
      }),
    ),
  }),
});

@Controller()
export class ReviewsController {
  constructor(private readonly reviews: Reviews) {}

  @Endpoint(listReviews)
  list(@Parsed() { query }: Input<typeof listReviews>): Output<typeof listReviews> {
    return this.reviews.list(query);
  }

  @Endpoint(getReview)
  get(@Parsed() { params }: Input<typeof getReview>): Output<typeof getReview> {
    return this.reviews.get(params.id);
  }

  @Endpoint(resolveReview)
  resolve(@Parsed() { params, body, caller }: Input<typeof resolveReview>): Output<typeof resolveReview> {
    return this.reviews.resolve(params.id, body.action, caller);
  }

  @Endpoint(resolveReviews)
  async resolveMany(@Parsed() { body, caller }: Input<typeof resolveReviews>): Output<typeof resolveReviews> {
    return { data: await this.reviews.resolveMany(body.ids, body.action, caller) };
  }
}
